// Expect: no-faults=violated
import java.util.*;

class UnusedElement {
    static final List<Integer> shelf = new ArrayList<>();

    public static void main(String[] args) {
        new Thread(() -> { synchronized (shelf) { shelf.add(1); } }).start();
        new Thread(() -> { synchronized (shelf) { shelf.get(0); } }).start();
    }
}
