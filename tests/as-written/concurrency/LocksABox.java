// Expect: race-freedom=violated
// Each value has a monitor of its own, so the threads may hold different ones.
class LocksABox {
    static Integer count = 0;

    public static void main(String[] args) {
        for (int k = 0; k < 3; k++) new Thread(() -> { synchronized (count) { count++; } }).start();
    }
}
