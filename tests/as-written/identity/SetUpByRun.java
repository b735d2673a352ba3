// Refused: this write to `idle` in `run`
class SetUpByRun {
    static boolean[] idle = new boolean[2];
    static void lock(int id) { idle[id] = false; while (!idle[1 - id]) {} }
    static void unlock(int id) { idle[id] = true; }
    static class Worker implements Runnable { int id; public void run() { SetUpByRun.idle[id] = true; lock(id); } }
}
