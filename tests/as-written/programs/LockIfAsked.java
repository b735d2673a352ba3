// Expect: mutual-exclusion=holds deadlock-freedom=holds
import java.util.concurrent.atomic.AtomicBoolean;

class LockIfAsked {
    static final AtomicBoolean taken = new AtomicBoolean();
    static int total;

    static void lock() { while (taken.getAndSet(true)) {} }
    static void unlock() { taken.set(false); }

    static void add(boolean isGuarded) {
        for (int k = 0; k < 1000; k++) {
            if (isGuarded) lock();
            total++;
            if (isGuarded) unlock();
        }
    }

    public static void main(String[] args) {
        for (int k = 0; k < 2; k++) new Thread(() -> add(true)).start();
    }
}
