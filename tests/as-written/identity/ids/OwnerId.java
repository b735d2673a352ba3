// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
class OwnerId {
    AtomicLong owner = new AtomicLong();

    void lock() {
        while (!owner.compareAndSet(0, Thread.currentThread().getId())) {}
    }

    void unlock() { owner.compareAndSet(Thread.currentThread().getId(), 0); }
}
