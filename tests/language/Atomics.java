import java.util.concurrent.atomic.*;

class Atomics {
    public static void main(String[] args) {
        AtomicInteger count = new AtomicInteger(5);
        assert count.getAndIncrement() == 5 && count.addAndGet(4) == 10 && count.decrementAndGet() == 9;
        assert !count.compareAndSet(1, 2) && count.compareAndSet(9, 2) && count.compareAndExchange(0, 1) == 2;
        assert count.updateAndGet(x -> x * 3) == 6 && count.getAndAccumulate(4, (x, y) -> x - y) == 6;
        assert count.get() == 2;
        AtomicBoolean held = new AtomicBoolean();
        assert !held.getAndSet(true) && held.get();
        int[] source = {1, 2};
        AtomicIntegerArray copy = new AtomicIntegerArray(source);
        copy.lazySet(0, 7);
        assert copy.getAndAdd(1, 3) == 2 && copy.get(0) + copy.get(1) == 12 && source[0] == 1 && copy.length() == 2;
        AtomicReference<int[]> reference = new AtomicReference<>();
        assert reference.compareAndSet(null, source) && reference.get()[1] == 2;
    }
}
