// Expect: mutual-exclusion=violated
class AnonymousGate {
    static class Gate {
        final AtomicBoolean taken = new AtomicBoolean();
        void pass() { while (taken.getAndSet(true)) {} }
    }

    private final Gate gate = new Gate() { void pass() {} };
    public void lock() { gate.pass(); }
    public void unlock() { gate.taken.set(false); }
}
