// Expect: mutual-exclusion=holds starvation-freedom=holds
class Acquiring {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void AcquireLock(int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void ReleaseLock(int me) {
        wants[me] = false;
    }
}
