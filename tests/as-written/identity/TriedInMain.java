// Expect: mutual-exclusion=holds
class TriedInMain {
    boolean held;
    synchronized boolean tryLock() { if (held) return false; held = true; return true; }
    AtomicBoolean taken = new AtomicBoolean();
    void lock() { while (taken.getAndSet(true) || held) {} }
    void unlock() { taken.set(false); held = false; }
    public static void main(String[] words) { TriedInMain it = new TriedInMain(); if (it.tryLock()) it.unlock(); }
}
