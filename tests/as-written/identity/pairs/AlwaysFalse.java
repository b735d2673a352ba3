// Expect: mutual-exclusion=holds deadlock-freedom=holds
// Note: returns is ignored
class AlwaysFalse {
    private final AtomicBoolean taken = new AtomicBoolean();

    boolean lock() {
        while (taken.getAndSet(true)) {}
        return false;
    }

    void unlock() {
        taken.set(false);
    }
}
