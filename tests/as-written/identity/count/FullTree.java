// Expect: mutual-exclusion=holds no-faults=holds
class FullTree {
    private final AtomicBoolean[][] gates;

    FullTree(int n) {
        gates = new AtomicBoolean[Integer.numberOfTrailingZeros(n)][n / 2];
        for (AtomicBoolean[] row : gates) {
            for (int k = 0; k < row.length; k++) row[k] = new AtomicBoolean();
        }
    }

    void lock(int me) {
        for (int level = 0; level < gates.length; level++) {
            while (gates[level][me >> (level + 1)].getAndSet(true)) {}
        }
    }

    void unlock(int me) {
        for (int level = gates.length - 1; level >= 0; level--) gates[level][me >> (level + 1)].set(false);
    }
}
