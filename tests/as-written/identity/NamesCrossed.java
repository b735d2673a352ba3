// Refused: which parameter is the thread's own id
class NamesCrossed {
    boolean[] flag = new boolean[2];
    int victim;
    void lock(int j, int i) { flag[j] = true; victim = j; while (flag[i] && victim == j) {} }
    void unlock(int j) { flag[j] = false; }
}
