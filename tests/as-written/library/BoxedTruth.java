// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
class BoxedTruth {
    Boolean[] wants = new Boolean[2];
    volatile int last;

    void lock(int me) {
        wants[me] = true;
        last = me;
        while (Boolean.TRUE.equals(wants[1 - me]) && last == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
