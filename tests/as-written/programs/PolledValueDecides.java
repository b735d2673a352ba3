// Expect: no-faults=violated
import java.util.*;

class PolledValueDecides {
    public static void main(String[] args) {
        Queue<Integer> belt = new LinkedList<>();
        new Thread(() -> {
            belt.add(new Random().nextInt(4));
            int item = belt.poll();
            assert item + 1 != 3;
        }).start();
    }
}
