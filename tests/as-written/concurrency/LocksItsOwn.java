// Expect: mutual-exclusion=violated
class LocksItsOwn {
    private volatile boolean held;
    public void lock() { synchronized (new Object()) { while (held) {} held = true; } }
    public void unlock() { held = false; }
}
