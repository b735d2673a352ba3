import java.util.concurrent.Semaphore;

/** Five producers and five consumers round a ring of five slots. */
public class Buffer {
    static final int SLOTS = 5;
    static final int[] slots = new int[SLOTS];
    static final Semaphore empty = new Semaphore(SLOTS), full = new Semaphore(0), mutex = new Semaphore(1);
    static int in, out, count;

    static class Producer extends Thread {
        public void run() {
            for (int item = 0; true; item++) {
                empty.acquireUninterruptibly();
                mutex.acquireUninterruptibly();
                slots[in] = item;
                in = (in + 1) % SLOTS;
                count++;
                assert count <= SLOTS;
                mutex.release();
                full.release();
            }
        }
    }

    static class Consumer extends Thread {
        public void run() {
            while (true) {
                full.acquireUninterruptibly();
                mutex.acquireUninterruptibly();
                int item = slots[out];
                out = (out + 1) % SLOTS;
                count--;
                assert count >= 0;
                mutex.release();
                empty.release();
                System.out.println(getName() + " took " + item);
            }
        }
    }

    public static void main(String[] args) {
        for (int i = 0; i < 5; i++) {
            new Producer().start();
            new Consumer().start();
        }
    }
}
