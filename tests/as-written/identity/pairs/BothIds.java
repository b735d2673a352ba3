// Expect: mutual-exclusion=holds starvation-freedom=holds
class BothIds {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock(int other, int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock(int other, int me) {
        wants[me] = false;
    }
}
