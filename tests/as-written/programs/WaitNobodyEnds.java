// Expect: deadlock-freedom=violated
class WaitNobodyEnds {
    static volatile boolean isReady;

    public static void main(String[] args) throws InterruptedException {
        Thread waiter = new Thread(() -> { while (!isReady) Thread.yield(); });
        waiter.start();
        waiter.join();
    }
}
