// Expect: deadlock-freedom=violated
class ExitAfterRest {
    static final Object salt = new Object(), pepper = new Object();

    static void season(Object first, Object second) {
        while (true) synchronized (first) { synchronized (second) { System.out.println("seasoned"); } }
    }

    public static void main(String[] args) throws InterruptedException {
        new Thread(() -> season(salt, pepper)).start();
        new Thread(() -> season(pepper, salt)).start();
        Thread.sleep(5000);
        System.exit(0);
    }
}
