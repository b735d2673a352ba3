// Expect: mutual-exclusion=violated
class CountGivenToHelper {
    static int n;
    static int[] level, victim;
    static void lock(int me) {
        for (int l = 1; l < n; l++) {
            level[me] = l;
            victim[l] = me;
            for (int k = 0; k < n; k++) while (k != me && level[k] == l && victim[l] == me) {}
        }
    }
    static void unlock(int me) { level[me] = 0; }
    static void reset(int k) { n = k; level = new int[n]; victim = new int[n]; }
    public static void main(String[] words) {
        reset(4);
        for (int t = 0; t < n; t++) { int id = t; new Thread(() -> lock(id)).start(); }
    }
}
