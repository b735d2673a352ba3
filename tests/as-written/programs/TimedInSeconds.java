// Expect: deadlock-freedom=holds race-freedom=holds
class TimedInSeconds {
    static int total;

    static synchronized void add() { total++; }

    public static void main(String[] args) throws InterruptedException {
        long start = System.nanoTime();
        Thread first = new Thread(TimedInSeconds::add), second = new Thread(TimedInSeconds::add);
        first.start();
        second.start();
        first.join();
        second.join();
        System.out.println(total / ((System.nanoTime() - start) / 1e9));
    }
}
