// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
// Note: `main` is run first
class SetBeside {
    static boolean[] wants;
    static volatile int waits;

    void lock(int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock(int me) {
        wants[me] = false;
    }
}
