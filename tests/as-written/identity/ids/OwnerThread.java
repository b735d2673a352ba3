// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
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
