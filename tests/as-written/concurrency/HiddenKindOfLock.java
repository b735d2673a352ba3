// Expect: mutual-exclusion=violated
import java.util.concurrent.locks.*;

class HiddenKindOfLock {
    static class Open implements Lock {
        public void lock() {}
        public void unlock() {}
    }

    private final Lock spare = new ReentrantLock();
    private final Lock[] inner = new Open[] { new Open() };
    public void lock() { inner[0].lock(); }
    public void unlock() { inner[0].unlock(); }
}
