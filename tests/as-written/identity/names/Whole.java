// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: called \"0\", \"1\"
class Whole {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = Integer.parseInt(Thread.currentThread().getName());
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = Integer.parseInt(Thread.currentThread().getName());
        wants[me] = false;
    }
}
