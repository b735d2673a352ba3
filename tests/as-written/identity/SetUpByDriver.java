// Expect: deadlock-freedom=holds
// Note: `main` is run first
class SetUpByDriver {
    static AtomicInteger free = new AtomicInteger();
    static void open() { free.set(1); }
    static void lock() { while (free.getAndSet(0) == 0) {} }
    static void unlock() { free.set(1); }
    static void race() { free.set(1); new Thread(() -> lock()).start(); }
    public static void main(String[] arguments) { race(); }
}
