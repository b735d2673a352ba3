// Expect: mutual-exclusion=violated no-faults=violated
import java.util.concurrent.locks.*;

class OverridesLibraryLock {
    private final Lock inner = new ReentrantLock() { public void lock() {} };
    public void lock() { inner.lock(); }
    public void unlock() { inner.unlock(); }
}
