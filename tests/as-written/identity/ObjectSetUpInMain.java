// Refused: this write to `free` in `main`, which is not run
class ObjectSetUpInMain {
    AtomicInteger free = new AtomicInteger();
    void open() { free.set(1); }
    void lock() { while (free.getAndSet(0) == 0) {} }
    void unlock() { free.set(1); }
    public static void main(String[] arguments) { ObjectSetUpInMain gate = new ObjectSetUpInMain(); gate.free.set(1); }
}
