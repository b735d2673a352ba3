// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: to settle its id
class HandedOut {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = ThreadID.get();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = ThreadID.get();
        wants[me] = false;
    }
}

class ThreadID {
    static int next;
    static ThreadLocal<Integer> own = new ThreadLocal<Integer>() {
        protected synchronized Integer initialValue() { return next++; }
    };

    static int get() { return own.get(); }
}
