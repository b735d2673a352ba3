// Expect: --as program race-freedom=holds
// Expect: deadlock-freedom=holds
import java.util.concurrent.atomic.AtomicBoolean;

class ExitAfterTheLoop {
    static final AtomicBoolean taken = new AtomicBoolean();
    static int left = 1;

    static void lock() { while (taken.getAndSet(true)) {} }
    static void unlock() { taken.set(false); }

    static void sell() {
        while (true) {
            lock();
            if (left == 0) break;
            left--;
            unlock();
        }
        unlock();
    }

    public static void main(String[] args) {
        for (int k = 0; k < 2; k++) new Thread(ExitAfterTheLoop::sell).start();
    }
}
