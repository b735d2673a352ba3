// Note: does not cover its elements
// Note: declare the field `volatile`
class VolatileArray {
    private volatile boolean[] flag = new boolean[2];
    private int victim;
    public void lock(int i) { flag[i] = true; victim = i; while (flag[1 - i] && victim == i) {} }
    public void unlock(int i) { flag[i] = false; }
}
