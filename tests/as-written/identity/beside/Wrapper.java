// Expect: mutual-exclusion=violated
class Wrapper {
    Derived inner = new Derived();
    Damaged unused;

    void lock() {
        inner.lock();
        inner.unlock();
    }

    void unlock() {}
}
