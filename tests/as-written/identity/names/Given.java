// Expect: mutual-exclusion=holds starvation-freedom=holds
class Given {
    boolean[] wants = new boolean[2];
    volatile int waits;
    public static void main(String[] args) {
        new Thread(() -> {}, "left").start();
        new Thread(() -> {}, "right").start();
    }

    void lock() {
        int me = Thread.currentThread().getName().equals("left") ? 0 : 1;
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock() {
        int me = Thread.currentThread().getName().equals("left") ? 0 : 1;
        wants[me] = false;
    }
}
