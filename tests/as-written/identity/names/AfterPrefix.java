// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: Thread-1
class AfterPrefix {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = Integer.parseInt(Thread.currentThread().getName().substring(7));
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = Integer.parseInt(Thread.currentThread().getName().substring(7));
        wants[me] = false;
    }
}
