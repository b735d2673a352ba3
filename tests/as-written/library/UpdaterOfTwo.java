// Refused: exactly one volatile field
class UpdaterOfTwo {
    private static final AtomicIntegerFieldUpdater<UpdaterOfTwo> NEXT =
        AtomicIntegerFieldUpdater.newUpdater(UpdaterOfTwo.class, "next");
    private volatile int served, next;

    void lock() {
        int mine = NEXT.getAndIncrement(this);
        while (served != mine) {}
    }

    void unlock() {
        served++;
    }
}
