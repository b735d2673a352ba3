// Refused: this write to `free` in `open`, which is not run
class ObjectSetUpByCall {
    AtomicInteger free = new AtomicInteger();
    void open() { free.set(1); }
    void lock() { while (free.getAndSet(0) == 0) {} }
    void unlock() { free.set(1); }
    public static void main(String[] arguments) { ObjectSetUpByCall gate = new ObjectSetUpByCall(); gate.open(); }
}
