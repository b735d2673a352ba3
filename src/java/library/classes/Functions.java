interface Callable<V> { V call(); }
interface Supplier<T> { T get(); }
interface Consumer<T> { void accept(T value); }
interface BiConsumer<T, U> { void accept(T one, U other); }
interface Function<T, R> { R apply(T value); }
interface BiFunction<T, U, R> { R apply(T one, U other); }
interface UnaryOperator<T> extends Function<T, T> {}
interface BinaryOperator<T> extends BiFunction<T, T, T> {}
interface Predicate<T> { boolean test(T value); }
interface BiPredicate<T, U> { boolean test(T one, U other); }
interface BooleanSupplier { boolean getAsBoolean(); }
interface IntSupplier { int getAsInt(); }
interface LongSupplier { long getAsLong(); }
interface IntConsumer { void accept(int value); }
interface LongConsumer { void accept(long value); }
interface IntFunction<R> { R apply(int value); }
interface IntPredicate { boolean test(int value); }
interface IntUnaryOperator { int applyAsInt(int value); }
interface IntBinaryOperator { int applyAsInt(int one, int other); }
interface ToIntFunction<T> { int applyAsInt(T value); }

interface Comparator<T> {
    int compare(T one, T other);

    static <T> Comparator<T> naturalOrder() { return new $ByKey<T>(null, 1); }
    static <T> Comparator<T> reverseOrder() { return new $ByKey<T>(null, -1); }
    static <T, K> Comparator<T> comparing(Function<T, K> key) { return new $ByKey<T>(key, 1); }
    static <T, K> Comparator<T> comparingInt(Function<T, K> key) { return comparing(key); }
    static <T, K> Comparator<T> comparingLong(Function<T, K> key) { return comparing(key); }

    static <T> int $compare(Comparator<T> order, T one, T other) {
        return order == null ? $compareNaturally(one, other) : order.compare(one, other);
    }
}

class $ByKey<T> implements Comparator<T> {
    final Function<T, Object> $key;
    final int $sign;

    $ByKey(Function<T, Object> key, int sign) {
        $key = key;
        $sign = sign;
    }

    public int compare(T one, T other) {
        if ($key == null) return $sign * $compareNaturally(one, other);
        return $sign * $compareNaturally($key.apply(one), $key.apply(other));
    }
}
