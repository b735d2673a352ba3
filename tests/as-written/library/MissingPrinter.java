// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
// Note: only to print
class MissingPrinter {
    boolean[] wants = new boolean[2];
    final Journal journal = new Journal("lock");
    volatile int last;

    void lock(int me) {
        Screen.println("asks: " + me);
        journal.debug("asks");
        wants[me] = true;
        last = me;
        while (wants[1 - me] && last == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
