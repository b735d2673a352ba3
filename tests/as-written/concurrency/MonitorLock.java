// Expect: -n 3 mutual-exclusion=holds deadlock-freedom=violated starvation-freedom=violated
// Note: may return at any time
class MonitorLock {
    private boolean held;
    public synchronized void lock() throws InterruptedException { while (isHeld()) wait(); held = true; }
    private synchronized boolean isHeld() { return held; }
    public void unlock() { synchronized (this) { held = false; notifyAll(); } }
}
