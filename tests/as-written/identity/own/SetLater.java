// Expect: mutual-exclusion=holds starvation-freedom=holds
class SetLater implements Runnable {
    static boolean[] wants = new boolean[2];
    static volatile int waits;
    int me;

    void setMe(int k) { me = k; }

    void lock() {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        wants[me] = false;
    }
}
