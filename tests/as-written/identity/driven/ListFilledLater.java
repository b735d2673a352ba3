// Refused: `bolts` gets its elements in `equip`
class ListFilledLater {
    private final List<AtomicBoolean> bolts = new ArrayList<>();

    void equip() {
        bolts.add(new AtomicBoolean());
    }

    void lock() {
        while (bolts.get(0).getAndSet(true)) {}
    }

    void unlock() {
        bolts.get(0).set(false);
    }
}
