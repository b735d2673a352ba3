// Expect: -n 2 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated no-faults=holds
import java.util.concurrent.locks.*;

class BargingAsInterface implements Lock {
    private Lock inner = new ReentrantLock();
    public void lock() { while (!inner.tryLock()) {} }
    public void unlock() { inner.unlock(); }
    public boolean tryLock() { return new java.util.Scanner(System.in).nextBoolean(); }
}
