// Expect: mutual-exclusion=violated
// Expect: -n 2 mutual-exclusion=holds
// One level is enough for two threads, and not for the three that the arrays are made for.
class LiteralLength {
    boolean[] wants = new boolean[3];
    volatile int waits;

    void lock(int me) {
        wants[me] = true;
        waits = me;
        for (int k = 0; k < 3; k++) while (k != me && wants[k] && waits == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
