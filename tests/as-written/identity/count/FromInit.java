// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: `init` is called once
class FromInit {
    static boolean[] wants;
    static volatile int waits;

    static void init(int n) { wants = new boolean[n]; }

    void lock(int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock(int me) {
        wants[me] = false;
    }
}
