// Expect: mutual-exclusion=holds starvation-freedom=holds
class CountedWorker {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = ((Counted) Thread.currentThread()).number();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = ((Counted) Thread.currentThread()).number();
        wants[me] = false;
    }
}

class Counted extends Thread {
    static int made;
    final int id = made++;
    final CountedWorker lock;

    Counted(CountedWorker lock, int rounds) { this.lock = lock; }

    int number() { return id; }
}
