// Expect: deadlock-freedom=holds race-freedom=holds
class WaitsOnItself extends Thread {
    private boolean hasMail;

    synchronized void deliver() { hasMail = true; notifyAll(); }

    public synchronized void run() {
        try { while (!hasMail) wait(); } catch (InterruptedException stop) {}
    }

    public static void main(String[] args) {
        WaitsOnItself box = new WaitsOnItself();
        box.start();
        box.deliver();
    }
}
