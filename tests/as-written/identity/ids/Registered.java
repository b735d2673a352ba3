// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: calls `setThreadId` once
class Registered {
    boolean[] wants = new boolean[2];
    volatile int waits;
    ThreadLocal<Integer> own = new ThreadLocal<>();

    void setThreadId(int id) { own.set(id); }

    void lock() {
        int me = own.get();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = own.get();
        wants[me] = false;
    }
}
