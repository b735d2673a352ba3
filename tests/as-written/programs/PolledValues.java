// Expect: deadlock-freedom=holds race-freedom=holds
import java.util.*;

class PolledValues {
    static final Queue<Integer> belt = new LinkedList<>();

    static synchronized void put() { belt.add(new Random().nextInt(1000)); PolledValues.class.notifyAll(); }

    static synchronized void take() {
        try { while (belt.isEmpty()) PolledValues.class.wait(); } catch (InterruptedException stop) {}
        int item = belt.poll();
        System.out.println(item);
    }

    public static void main(String[] args) {
        new Thread(PolledValues::put).start();
        new Thread(PolledValues::take).start();
    }
}
