// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
class MonitorOfWrappedList {
    boolean[] wants = new boolean[2];
    final List<Integer> seen = Collections.synchronizedList(Arrays.asList(0, 0));
    volatile int last;

    void lock(int me) {
        synchronized (seen) { seen.set(me, 1); }
        wants[me] = true;
        last = me;
        while (wants[1 - me] && last == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
