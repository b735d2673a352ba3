// Expect: -n 3 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
class MonitorLock {
    private boolean held;
    public synchronized void lock() throws InterruptedException { while (isHeld()) wait(); held = true; }
    private synchronized boolean isHeld() { return held; }
    public void unlock() { synchronized (this) { held = false; notifyAll(); } }
}
