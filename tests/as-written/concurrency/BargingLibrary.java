// Expect: -n 3 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
class BargingLibrary {
    private final ReentrantLock inner = new ReentrantLock();
    public void lock() { inner.lock(); inner.lock(); assert inner.getHoldCount() == 2; inner.unlock(); }
    public void unlock() { inner.unlock(); assert !inner.isHeldByCurrentThread(); }
}
