// Expect: -n 2 mutual-exclusion=holds deadlock-freedom=holds no-faults=holds
import java.util.concurrent.locks.*;

class BothKindsOfLock {
    static class Marker implements Lock {
        volatile boolean isSet;
        public void lock() { assert !isSet; isSet = true; }
        public boolean tryLock() { return !isSet; }
        public void unlock() { isSet = false; }
    }

    private final Marker marker = new Marker();
    private final Lock[] layers = { new ReentrantLock(), marker };

    public void lock() {
        for (Lock layer : layers) layer.lock();
        assert marker.isSet && !layers[1].tryLock() && layers[0] instanceof ReentrantLock;
    }

    public void unlock() { layers[1].unlock(); layers[0].unlock(); }
}
