// Expect: --as program deadlock-freedom=holds race-freedom=holds
import java.util.*;

class ListReadInLoop {
    static final List<Integer> sizes = new ArrayList<>();
    static volatile int seen;

    public static void main(String[] args) throws InterruptedException {
        sizes.add(4);
        Thread reader = new Thread(() -> { seen = sizes.get(0); });
        reader.start();
        reader.join();
        sizes.add(5);
        assert seen == 4;
    }
}
