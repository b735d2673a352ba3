// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
// Note: made before any thread starts
class Stamped {
    static class Stamp {
        final int by = ThreadID.get();
    }

    private final boolean[] wants = new boolean[2];
    private volatile Stamp latest = new Stamp();

    void lock() {
        int me = ThreadID.get();
        wants[me] = true;
        latest = new Stamp();
        while (wants[1 - me] && latest.by == me) {}
    }

    void unlock() {
        wants[ThreadID.get()] = false;
    }
}
