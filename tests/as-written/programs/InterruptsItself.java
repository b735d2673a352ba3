// Expect: deadlock-freedom=holds
import java.util.concurrent.Semaphore;

class InterruptsItself {
    static final Semaphore empty = new Semaphore(0);

    public static void main(String[] args) {
        new Thread(() -> {
            Thread.currentThread().interrupt();
            try { empty.acquire(); } catch (InterruptedException expected) {}
        }).start();
    }
}
