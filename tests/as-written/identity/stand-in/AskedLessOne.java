// Expect: mutual-exclusion=holds no-faults=holds
// Note: ids are taken to run from 1
class AskedLessOne {
    private final boolean[] wants = new boolean[2];

    void lock() {
        int me = ThreadID.get() - 1;
        wants[me] = true;
        while (wants[1 - me]) {}
    }

    void unlock() {
        wants[ThreadID.get() - 1] = false;
    }
}
