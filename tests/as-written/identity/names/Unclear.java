// Refused: cannot tell what the threads are called
class Unclear {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = Thread.currentThread().getName().equals("left") ? 0 : 1;
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = Thread.currentThread().getName().equals("left") ? 0 : 1;
        wants[me] = false;
    }
}
