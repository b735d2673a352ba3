// Expect: mutual-exclusion=holds starvation-freedom=holds
class ForTwo {
    boolean[] wants;
    volatile int waits;

    ForTwo(int n) { wants = new boolean[n]; }

    void lock(int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock(int me) {
        wants[me] = false;
    }
}
