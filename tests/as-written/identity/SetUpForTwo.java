// Expect: mutual-exclusion=holds no-faults=holds
class SetUpForTwo {
    static int n;
    static int[] level, victim;
    static void lock(int me) {
        for (int l = 1; l < n; l++) {
            level[me] = l;
            victim[l] = me;
            for (int k = 0; k < n; k++) while (k != me && level[k] >= l && victim[l] == me) {}
        }
    }
    static void unlock(int me) { level[me] = 0; }
    public static void main(String[] words) {
        n = 2; level = new int[2]; victim = new int[2];
        for (int t = 0; t < n; t++) { int id = t; new Thread(() -> lock(id)).start(); }
    }
}
