// Refused: cannot tell which ids
class JavaIdLessUnknown {
    boolean[] wants = new boolean[2];
    volatile int waits;
    long base = 3;

    void lock() {
        int me = (int) (Thread.currentThread().getId() - base);
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = (int) (Thread.currentThread().getId() - base);
        wants[me] = false;
    }
}
