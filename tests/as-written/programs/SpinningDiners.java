// Expect: deadlock-freedom=violated
import java.util.concurrent.atomic.AtomicBoolean;

class SpinningDiners {
    static class SpinLock {
        final AtomicBoolean taken = new AtomicBoolean();
        void lock() { while (taken.getAndSet(true)) {} }
        void unlock() { taken.set(false); }
    }

    static void dine(SpinLock left, SpinLock right) {
        while (true) {
            left.lock();
            right.lock();
            System.out.println("eating");
            right.unlock();
            left.unlock();
        }
    }

    public static void main(String[] args) {
        SpinLock[] fork = { new SpinLock(), new SpinLock() };
        new Thread(() -> dine(fork[0], fork[1])).start();
        new Thread(() -> dine(fork[1], fork[0])).start();
    }
}
