// Refused: makes the array `latches`
class NeverMade {
    static AtomicBoolean[] latches;

    void lock() {
        while (latches[0].getAndSet(true)) {}
    }

    void unlock() {
        latches[0].set(false);
    }
}
