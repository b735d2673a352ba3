// Expect: mutual-exclusion=holds no-faults=holds
// Note: is given 3 threads
class PaddedTree {
    private final AtomicIntegerArray gates;
    private int size = 1;

    PaddedTree(int n) {
        while (size < n) size *= 2;
        gates = new AtomicIntegerArray(size);
    }

    void lock(int me) {
        for (int node = size / 2 + me / 2; node > 0; node /= 2) {
            while (gates.getAndSet(node, 1) == 1) {}
        }
    }

    void unlock(int me) {
        for (int node = size / 2 + me / 2; node > 0; node /= 2) gates.set(node, 0);
    }
}
