// Expect: mutual-exclusion=holds
class WorkerWithOwnArray {
    static boolean[] idle = new boolean[2];
    static void lock(int id) { idle[id] = false; while (!idle[1 - id]) {} }
    static void unlock(int id) { idle[id] = true; }
    static class Worker implements Runnable { boolean[] idle; public void run() { idle[0] = true; } }
}
