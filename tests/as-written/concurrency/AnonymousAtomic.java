// Refused: a call of `getAndSet` that a subclass or a record may override
class AnonymousAtomic {
    private final AtomicBoolean taken = new AtomicBoolean() { public boolean getAndSet(boolean it) { return false; } };
    public void lock() { while (taken.getAndSet(true)) {} }
    public void unlock() { taken.set(false); }
}
