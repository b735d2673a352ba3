// Expect: mutual-exclusion=holds deadlock-freedom=holds
class Suppliers {
    static class Node { int mark = 7; }
    private final AtomicBoolean held = new AtomicBoolean();
    private final ThreadLocal<Node> made = ThreadLocal.withInitial(Node::new);
    private final ThreadLocal<Integer> called = ThreadLocal.withInitial(this::three), none = new ThreadLocal<>();
    private final ThreadLocal<int[]> captured;

    Suppliers(int threads) { captured = ThreadLocal.withInitial(() -> { return new int[threads + 1]; }); }

    private int three() { return 3; }

    public void lock() {
        assert made.get().mark == 7 && called.get() == 3 && none.get() == null && captured.get().length > 2;
        called.set(4);
        while (held.getAndSet(true)) {}
    }

    public void unlock() { assert called.get() == 4; called.remove(); held.set(false); }
}
