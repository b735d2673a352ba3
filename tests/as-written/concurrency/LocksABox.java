// Refused: a monitor on a number
class LocksABox {
    private Integer count = 0;
    public void lock() { synchronized (count) { count++; } }
    public void unlock() {}
}
