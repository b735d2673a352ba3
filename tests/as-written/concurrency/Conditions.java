// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
class Conditions {
    private final ReentrantLock guard = new ReentrantLock();
    private final Condition free = guard.newCondition();
    private boolean held;
    public void lock() throws InterruptedException {
        guard.lock();
        try { while (held) free.await(); held = true; } finally { guard.unlock(); }
    }
    public void unlock() { guard.lock(); held = false; free.signal(); guard.unlock(); }
}
