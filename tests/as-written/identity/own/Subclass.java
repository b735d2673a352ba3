// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: of its own
class Subclass extends Thread {
    static boolean[] wants = new boolean[2];
    static volatile int waits;
    final int me;

    Subclass(int k) { me = k; }

    void lock() {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        wants[me] = false;
    }
}
