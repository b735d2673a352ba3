// Expect: no-faults=violated
class WaitWithoutMonitor {
    static final Object bell = new Object();

    public static void main(String[] args) {
        new Thread(() -> { try { bell.wait(); } catch (Exception ignored) {} }).start();
        new Thread(() -> { synchronized (bell) { bell.notifyAll(); } }).start();
    }
}
