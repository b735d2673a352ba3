// Refused: `slots` gets its elements in `prepare`
class FilledElsewhere {
    static AtomicBoolean[] slots = new AtomicBoolean[1];

    void lock() {
        while (slots[0].getAndSet(true)) {}
    }

    void unlock() {
        slots[0].set(false);
    }
}
