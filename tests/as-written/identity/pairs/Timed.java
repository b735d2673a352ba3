// Refused: cannot tell what to pass to `lock`
class Timed {
    private final AtomicBoolean taken = new AtomicBoolean();

    boolean lock(long timeout) {
        return timeout > 0 && !taken.getAndSet(true);
    }

    void unlock() {
        taken.set(false);
    }
}
