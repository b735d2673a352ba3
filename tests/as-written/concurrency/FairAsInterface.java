// Expect: -n 3 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds no-faults=holds
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;

class FairAsInterface {
    private final Lock inner = new ReentrantLock(true);
    public void lock() { inner.lock(); assert inner.tryLock(); inner.unlock(); }
    public void unlock() { inner.unlock(); }
}
