abstract class Inherited implements Gone {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = Helpers.slot();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = Helpers.slot();
        wants[me] = false;
    }
}
