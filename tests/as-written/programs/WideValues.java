// Expect: deadlock-freedom=holds race-freedom=holds
import java.util.Random;
import java.util.concurrent.*;

class WideValues {
    public static void main(String[] args) {
        BlockingQueue<Integer> belt = new ArrayBlockingQueue<>(1);
        new Thread(() -> {
            try { belt.put(new Random().nextInt(1000)); } catch (InterruptedException stop) {}
        }).start();
        new Thread(() -> {
            try { System.out.println(belt.take()); } catch (InterruptedException stop) {}
        }).start();
    }
}
