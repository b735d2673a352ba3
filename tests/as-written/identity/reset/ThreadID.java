class ThreadID {
    private static final AtomicInteger issued = new AtomicInteger();
    private static final ThreadLocal<Integer> own = ThreadLocal.withInitial(() -> issued.getAndIncrement());

    static int get() {
        return own.get();
    }

    static void reset() {
        issued.set(0);
    }
}
