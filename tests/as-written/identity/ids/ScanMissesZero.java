// Expect: mutual-exclusion=violated no-faults=holds
class ScanMissesZero {
    final int n;
    final int[] level, last;

    ScanMissesZero(int n) {
        this.n = n;
        level = new int[n];
        last = new int[n];
    }

    void lock(int me) {
        for (int step = 1; step < n; step++) {
            level[me] = step;
            last[step] = me;
            for (int k = 1; k < n; k++) {
                while (k != me && level[k] >= step && last[step] == me) {}
            }
        }
    }

    void unlock(int me) { level[me] = 0; }
}
