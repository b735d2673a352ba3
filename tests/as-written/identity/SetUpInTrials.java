// Expect: mutual-exclusion=holds no-faults=holds
class SetUpInTrials {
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
        if (words.length == 1) try {
            int n = Integer.parseInt(words[0]);
            SetUpInTrials.n = n;
            for (int trial = 0; trial < 5; trial++) {
                level = new int[n];
                victim = new int[n];
                for (int t = 0; t < n; t++) { int id = t; new Thread(() -> lock(id)).start(); }
            }
        } catch (Exception e) {}
    }
}
