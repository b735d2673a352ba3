// Expect: deadlock-freedom=holds
class SetUpByHelper {
    static AtomicInteger free = new AtomicInteger();
    static void open() { free.set(1); }
    static void lock() { while (free.getAndSet(0) == 0) {} }
    static void unlock() { free.set(1); }
    public static void main(String[] arguments) { open(); new Thread(() -> lock()).start(); }
}
