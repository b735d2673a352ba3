// Expect: mutual-exclusion=violated
class WaitsOnce {
    private boolean held;
    public synchronized void lock() throws InterruptedException { if (held) wait(); held = true; }
    public synchronized void unlock() { held = false; notify(); }
}
