// Refused: this write to `door` in `main`, which is not run
class SetTwice {
    static AtomicBoolean door;

    void lock() {
        while (door.getAndSet(true)) {}
    }

    void unlock() {
        door.set(false);
    }
}
