// Expect: mutual-exclusion=holds starvation-freedom=holds
class Sections {
    boolean[] wants = new boolean[2];
    volatile int waits;

    void entrySection(int me) {
        wants[me] = true;
        waits = me;
        while (wants[1 - me] && waits == me) {}
    }

    void exitSection(int me) {
        wants[me] = false;
    }
}
