// Refused: `gate` gets its value in `main`
class ObjectSetBeside {
    AtomicBoolean gate;

    void lock() {
        while (gate.getAndSet(true)) {}
    }

    void unlock() {
        gate.set(false);
    }
}
