// Expect: deadlock-freedom=violated
class MonitorOfAConstant {
    static final Integer one = 1;
    static final String two = "two";

    public static void main(String[] args) {
        new Thread(() -> { synchronized (one) { synchronized ("two") { System.out.println("first"); } } }).start();
        new Thread(() -> { synchronized (two) { synchronized (one) { System.out.println("second"); } } }).start();
    }
}
