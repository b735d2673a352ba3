// Refused: this write to `idle` in `Worker`
class SetUpByWorker {
    static boolean[] idle = new boolean[2];
    static void lock(int id) { idle[id] = false; while (!idle[1 - id]) {} }
    static void unlock(int id) { idle[id] = true; }
    static class Worker extends Thread { Worker(int id) { idle[id] = true; } }
}
