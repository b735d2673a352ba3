// Expect: mutual-exclusion=holds starvation-freedom=holds
class Prefixed {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void petersonLock(int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void petersonUnlock(int me) {
        wants[me] = false;
    }
}
