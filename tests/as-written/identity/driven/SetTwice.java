// Refused: set up the lock's variables in `main`
class SetTwice {
    static AtomicBoolean door;

    void lock() {
        while (door.getAndSet(true)) {}
    }

    void unlock() {
        door.set(false);
    }
}
