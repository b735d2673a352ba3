// Expect: no-faults=violated
import java.util.concurrent.*;

class NullInQueue {
    public static void main(String[] args) {
        BlockingQueue<Object> belt = new LinkedBlockingQueue<>();
        new Thread(() -> belt.add(null)).start();
    }
}
