// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: run from 1
class FromOne {
    static final int N = 3;
    boolean[] wants = new boolean[N];
    volatile int waits;

    void lock(int me) {
        wants[me] = true;
        waits = me;
        while (wants[3 - me] && waits == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
