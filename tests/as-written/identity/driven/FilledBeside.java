// Expect: mutual-exclusion=holds deadlock-freedom=violated no-faults=holds
class FilledBeside {
    static final AtomicBoolean[] cells = new AtomicBoolean[2];

    void lock(int me) {
        cells[me].set(true);
        while (cells[1 - me].get()) {}
    }

    void unlock(int me) {
        cells[me].set(false);
    }
}
