// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: consecutive, from 0
class JavaIdAsIndex {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = (int) Thread.currentThread().getId();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = (int) Thread.currentThread().getId();
        wants[me] = false;
    }
}
