// Expect: mutual-exclusion=holds deadlock-freedom=holds
// Note: run from 1
class FastFromOne {
    int x, y, n;
    boolean[] b;
    FastFromOne(int n) { this.n = n; b = new boolean[n + 1]; }
    void lock(int i) {
        while (true) {
            b[i] = true;
            x = i;
            if (y != 0) { b[i] = false; while (y != 0) {} continue; }
            y = i;
            if (x == i) return;
            b[i] = false;
            for (int j = 1; j <= n; j++) while (b[j]) {}
            if (y == i) return;
            while (y != 0) {}
        }
    }
    void unlock(int i) { y = 0; b[i] = false; }
}
