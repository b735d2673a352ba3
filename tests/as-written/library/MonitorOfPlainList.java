// Expect: mutual-exclusion=holds no-faults=holds
class MonitorOfPlainList {
    boolean[] wants = new boolean[2];
    final List<Integer> seen = Arrays.asList(0, 0);
    volatile int last;

    void lock(int me) {
        synchronized (seen) { seen.set(me, 1); }
        wants[me] = true;
        last = me;
        while (wants[1 - me] && last == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
