// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: `Tools` was not found
class MissingHelper {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = Tools.getCurrentThreadId();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = Tools.getCurrentThreadId();
        wants[me] = false;
    }
}
