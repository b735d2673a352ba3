// Expect: mutual-exclusion=holds starvation-freedom=holds
class OverriddenId {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void lock() {
        int me = (int) Thread.currentThread().getId();
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = (int) Thread.currentThread().getId();
        wants[me] = false;
    }
}

class Numbered extends Thread {
    final int id;

    Numbered(int id) { this.id = id; }

    public long getId() { return id; }
}
