// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: `main` is run first
class FromMain {
    static boolean[] wants;
    static volatile int waits;

    public static void main(String[] args) {
        int n = Integer.parseInt(args[0]);
        wants = new boolean[n];
        new Thread(() -> wants[0] = true).start();
    }

    void lock(int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void unlock(int me) {
        wants[me] = false;
    }
}
