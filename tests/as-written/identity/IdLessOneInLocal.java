// Expect: mutual-exclusion=holds no-faults=holds
class IdLessOneInLocal {
    int n;
    int[] level, victim;
    IdLessOneInLocal(int n) { this.n = n; level = new int[n]; victim = new int[n]; }
    void lock(int id) {
        int me = id - 1;
        for (int l = 1; l < n; l++) {
            level[me] = l;
            victim[l] = me;
            for (int k = 0; k < n; k++) while (k != me && level[k] >= l && victim[l] == me) {}
        }
    }
    void unlock(int id) { level[id - 1] = 0; }
}
