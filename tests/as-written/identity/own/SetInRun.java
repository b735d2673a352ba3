// Refused: `side` gets its value in `run`
class SetInRun implements Runnable {
    static boolean[] wants = new boolean[2];
    int side;

    public void run() { side = ThreadID.get(); }

    void lock() {
        wants[side] = true;
        while (wants[1 - side]) {}
    }

    void unlock() { wants[side] = false; }
}
