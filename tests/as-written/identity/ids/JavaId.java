// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: consecutive
class JavaId {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = (int) (Thread.currentThread().threadId() % 2);
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = (int) (Thread.currentThread().threadId() % 2);
        wants[me] = false;
    }
}
