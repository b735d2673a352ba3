// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// Note: printing and logging
import java.util.Random;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.logging.*;

class BackingOff {
    private static final Logger LOG = Logger.getLogger(BackingOff.class.getName());
    private final AtomicBoolean held = new AtomicBoolean();
    private volatile long waited;

    static class Pause {
        private final Random random = new Random();
        private int limit = 16;

        void take() throws InterruptedException {
            int delay = random.nextInt(limit) + (int) (Math.random() * 1000);
            limit = Math.min(65536, 2 * limit);
            Thread.sleep(delay);
        }
    }

    public void lock() throws InterruptedException {
        long start = System.nanoTime();
        Pause pause = new Pause();
        while (held.getAndSet(true)) pause.take();
        waited += System.nanoTime() - start;
        LOG.log(Level.FINE, "waited {0} ns", waited);
    }

    public void unlock() { held.set(false); }
}
