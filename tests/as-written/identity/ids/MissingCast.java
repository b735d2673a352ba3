// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: `Runner` was not found
class MissingCast {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = ((Runner) Thread.currentThread()).getThreadId();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = ((Runner) Thread.currentThread()).getThreadId();
        wants[me] = false;
    }
}
