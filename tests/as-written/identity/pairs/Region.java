// Expect: mutual-exclusion=holds starvation-freedom=holds
class Region {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void enter_region(int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void leave_region(int me) {
        wants[me] = false;
    }
}
