class AtomicStampedReference<V> {
    private volatile V reference;
    private volatile int stamp;

    AtomicStampedReference(V reference, int stamp) {
        this.reference = reference;
        this.stamp = stamp;
    }

    V getReference() { return reference; }
    int getStamp() { return stamp; }
    boolean attemptStamp(V expected, int newStamp) { atomic { return compareAndSet(expected, expected, stamp, newStamp); } }

    V get(int[] stampHolder) {
        atomic {
            stampHolder[0] = stamp;
            return reference;
        }
    }

    void set(V newReference, int newStamp) {
        atomic {
            reference = newReference;
            stamp = newStamp;
        }
    }

    boolean compareAndSet(V expected, V newReference, int expectedStamp, int newStamp) {
        atomic {
            if (reference != expected || stamp != expectedStamp) return false;
            set(newReference, newStamp);
            return true;
        }
    }
}

class AtomicMarkableReference<V> {
    private volatile V reference;
    private volatile boolean mark;

    AtomicMarkableReference(V reference, boolean mark) {
        this.reference = reference;
        this.mark = mark;
    }

    V getReference() { return reference; }
    boolean isMarked() { return mark; }
    boolean attemptMark(V expected, boolean newMark) { atomic { return compareAndSet(expected, expected, mark, newMark); } }

    V get(boolean[] markHolder) {
        atomic {
            markHolder[0] = mark;
            return reference;
        }
    }

    void set(V newReference, boolean newMark) {
        atomic {
            reference = newReference;
            mark = newMark;
        }
    }

    boolean compareAndSet(V expected, V newReference, boolean expectedMark, boolean newMark) {
        atomic {
            if (reference != expected || mark != expectedMark) return false;
            set(newReference, newMark);
            return true;
        }
    }
}

class LongAdder {
    volatile long $;

    void add(long amount) { atomic { $ += amount; } }
    void increment() { add(1); }
    void decrement() { add(-1); }
    void reset() { $ = 0; }
    long sum() { return $; }
    long longValue() { return $; }
    int intValue() { return (int) $; }
}
