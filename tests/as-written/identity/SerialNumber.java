// Refused: whether the threads share one
class SerialNumber {
    static int instances;
    final int id = instances++;
    AtomicBoolean held = new AtomicBoolean();
    void lock() { while (held.getAndSet(true)) {} System.out.println("lock " + id); }
    void unlock() { held.set(false); }
}
