// Refused: cannot tell what to pass
class NothingShared {
    boolean[] wants = new boolean[2];
    volatile int waits;
    int me;

    NothingShared(int me) { this.me = me; }

    void lock() {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        wants[me] = false;
    }
}
