// Refused: critical();
class Inline extends Thread {
    static boolean busy;

    public void run() {
        while (busy) {}
        busy = true;
        busy = false;
    }
}
