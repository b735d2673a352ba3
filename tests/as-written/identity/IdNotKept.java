// Expect: mutual-exclusion=violated
class IdNotKept {
    static boolean[] flag = new boolean[2];
    static int victim;
    int id;
    IdNotKept(int i) {}
    void lock() { flag[id] = true; victim = id; while (flag[1 - id] && victim == id) {} }
    void unlock() { flag[id] = false; }
}
