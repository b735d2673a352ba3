// Expect: deadlock-freedom=violated
class ObjectClearedInMain {
    AtomicInteger free = new AtomicInteger();
    void open() { free.set(1); }
    void lock() { while (free.getAndSet(0) == 0) {} }
    void unlock() { free.set(1); }
    public static void main(String[] arguments) { ObjectClearedInMain gate = new ObjectClearedInMain(); gate.free.set(0); }
}
