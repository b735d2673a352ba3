// Expect: mutual-exclusion=violated
class CountNotKept {
    static int numThreads;
    int[] level, victim;
    CountNotKept(int n) { level = new int[n]; victim = new int[n]; }
    void lock(int id) {
        int me = id;
        for (int l = 1; l < numThreads; l++) {
            level[me] = l;
            victim[l] = me;
            for (int k = 0; k < numThreads; k++) while (k != me && level[k] >= l && victim[l] == me) {}
        }
    }
    void unlock(int id) { level[id] = 0; }
}
