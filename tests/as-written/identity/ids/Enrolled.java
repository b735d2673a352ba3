// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
// Note: calls `register` once
class Enrolled {
    private final Thread[] members = new Thread[2];
    private final boolean[] wants = new boolean[2];
    private int count;
    private volatile int waits;

    synchronized void register() {
        members[count++] = Thread.currentThread();
    }

    private int place() {
        return members[0] == Thread.currentThread() ? 0 : 1;
    }

    void lock() {
        int me = place();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        wants[place()] = false;
    }
}
