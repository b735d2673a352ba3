// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// Note: after `false`, a thread calls it again
class Trying {
    private final AtomicBoolean taken = new AtomicBoolean();

    boolean lock() {
        return taken.compareAndSet(false, true);
    }

    void unlock() {
        taken.set(false);
    }
}
