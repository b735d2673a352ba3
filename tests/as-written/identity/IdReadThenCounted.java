// Expect: mutual-exclusion=violated
class IdReadThenCounted {
    static class ThreadID {
        static final AtomicInteger next = new AtomicInteger();
        static final ThreadLocal<Integer> id = new ThreadLocal<Integer>() {
            protected Integer initialValue() { int mine = next.get(); next.incrementAndGet(); return mine; }
        };
        static int get() { return id.get(); }
    }

    boolean[] flag = new boolean[2];
    int victim;
    void lock() { int i = ThreadID.get(); flag[i] = true; victim = i; while (flag[1 - i] && victim == i) {} }
    void unlock() { flag[ThreadID.get()] = false; }
}
