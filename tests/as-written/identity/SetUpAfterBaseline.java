// Expect: deadlock-freedom=holds
class SetUpAfterBaseline {
    static AtomicInteger free = new AtomicInteger();
    static void open() { free.set(1); }
    static void lock() { while (free.getAndSet(0) == 0) {} }
    static void unlock() { free.set(1); }
    static void baseline() { new Thread(() -> {}).start(); }
    public static void main(String[] arguments) { baseline(); open(); new Thread(() -> lock()).start(); }
}
