// Expect: mutual-exclusion=holds deadlock-freedom=violated
// Nobody unparks the waiter.
class OwnerThread {
    AtomicReference<Thread> owner = new AtomicReference<>();

    void lock() {
        while (!owner.compareAndSet(null, Thread.currentThread())) {
            if (!Thread.interrupted()) LockSupport.park(this);
            TimeUnit.MILLISECONDS.sleep(1);
        }
    }

    void unlock() { owner.compareAndSet(Thread.currentThread(), null); }
}
