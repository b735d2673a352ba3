// Refused: cannot find a class called `Tools`
class MissingUnclearHelper {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = Tools.get();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = Tools.get();
        wants[me] = false;
    }
}
