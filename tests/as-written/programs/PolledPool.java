// Expect: deadlock-freedom=holds race-freedom=holds
import java.util.concurrent.*;

class PolledPool {
    static int total;

    static synchronized void add() { total++; }

    public static void main(String[] args) {
        ExecutorService pool = Executors.newFixedThreadPool(2);
        for (int k = 0; k < 2; k++) pool.execute(PolledPool::add);
        pool.shutdown();
        while (!pool.isTerminated()) {}
        assert total == 2;
    }
}
