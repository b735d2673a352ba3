// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
class OnlyLevelsFromOne {
    final int n;
    final int[] level, last;

    OnlyLevelsFromOne(int n) {
        this.n = n;
        level = new int[n + 1];
        last = new int[n + 1];
    }

    void lock(int me) {
        for (int step = 1; step < n; step++) {
            level[me] = step;
            last[step] = me;
            for (int k = 0; k < n; k++) {
                while (k != me && level[k] >= step && last[step] == me) {}
            }
        }
    }

    void unlock(int me) { level[me] = 0; }
}
