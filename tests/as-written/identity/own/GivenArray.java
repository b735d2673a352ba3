// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: that all threads share
class GivenArray {
    static volatile int waits;
    boolean[] wants;
    int me;

    GivenArray(int id, boolean[] wants, int rounds) {
        me = id;
        this.wants = wants;
    }

    void lock() {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        wants[me] = false;
    }
}
