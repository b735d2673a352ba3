interface Set<E> extends Collection<E> {}

/** Numbers are kept in order, as a small hash table has them; anything else in the order in which it came. */
class HashSet<E> extends $Store<E> implements Set<E> {
    static final int $HASHED = 0, $LINKED = 1, $SORTED = 2;

    final int $ordering;

    HashSet() { this(NONE, $HASHED); }
    HashSet(int capacity) { this(); }

    HashSet(Collection<E> elements) {
        this();
        addAll(elements);
    }

    HashSet(int locking, int ordering) {
        super(locking);
        $ordering = ordering;
    }

    public boolean add(E element) { atomic { return !contains(element) && $put($placeFor(element), element); } }

    int $placeFor(E element) {
        boolean isSorted = $ordering == $SORTED || ($ordering == $HASHED && $isNumber(element));
        return isSorted ? $placeOf(element, null) : size();
    }
}

class LinkedHashSet<E> extends HashSet<E> {
    LinkedHashSet() { super(NONE, $LINKED); }
}

class TreeSet<E> extends HashSet<E> {
    TreeSet() { super(NONE, $SORTED); }

    E first() { return $[0]; }
    E last() { atomic { return $[size() - 1]; } }
    E pollFirst() { atomic { return isEmpty() ? null : $takeAt(0); } }
}

class CopyOnWriteArraySet<E> extends HashSet<E> {
    CopyOnWriteArraySet() { super(CONCURRENT, $LINKED); }
}

interface Map<K, V> {
    HashMap<K, V> $map();

    default int size() { return $map().keys.size(); }
    default boolean isEmpty() { return size() == 0; }
    default boolean containsKey(K key) { atomic { return $map().$find(key) >= 0; } }
    default boolean containsValue(V value) { return values().contains(value); }
    default V get(K key) { return getOrDefault(key, null); }
    default Set<K> keySet() { return $map().$keyView(); }
    default Collection<V> values() { return new $List<V>($map().$, $map().keys.$locking, $Store.READ); }
    default void forEach(BiConsumer<K, V> action) { for (Entry<K, V> it : entrySet()) action.accept(it.key, it.value); }
    default V putIfAbsent(K key, V value) { atomic { return containsKey(key) ? get(key) : put(key, value); } }
    default void clear() { atomic { while (!isEmpty()) remove($map().keys.$[0]); } }

    default V getOrDefault(K key, V otherwise) {
        atomic {
            int index = $map().$find(key);
            return index < 0 ? otherwise : $map().$[index];
        }
    }

    default V put(K key, V value) {
        HashMap<K, V> map = $map();
        atomic {
            int index = map.$find(key);
            if (index >= 0) return List.$replace(map.$, index, value);
            index = map.keys.$placeFor(key);
            map.keys.$put(index, key);
            $insert(map.$, index, value);
            return null;
        }
    }

    default V remove(K key) {
        HashMap<K, V> map = $map();
        atomic {
            int index = map.$find(key);
            if (index < 0) return null;
            V old = map.$[index];
            map.keys.$takeAt(index);
            $remove(map.$, index);
            return old;
        }
    }

    default V computeIfAbsent(K key, Function<K, V> make) {
        atomic {
            if (!containsKey(key)) put(key, make.apply(key));
            return get(key);
        }
    }

    default V merge(K key, V value, BiFunction<V, V, V> join) {
        atomic {
            put(key, containsKey(key) ? join.apply(get(key), value) : value);
            return get(key);
        }
    }

    default Set<Entry<K, V>> entrySet() {
        Set<Entry<K, V>> entries = new LinkedHashSet<>();
        atomic { for (K key : $map().keys.toArray()) entries.add(new Entry<K, V>(key, get(key))); }
        return entries;
    }

    class Entry<K, V> {
        final K key;
        final V value;

        Entry(K key, V value) {
            this.key = key;
            this.value = value;
        }

        K getKey() { return key; }
        V getValue() { return value; }
    }
}

interface ConcurrentMap<K, V> extends Map<K, V> {}

class HashMap<K, V> implements Map<K, V> {
    private final HashSet<K> keys;
    final V[] $ = (V[]) new Object[0];

    HashMap() { this($Store.NONE, HashSet.$HASHED); }
    HashMap(int capacity) { this(); }
    HashMap(int locking, int ordering) { keys = new HashSet<K>(locking, ordering); }

    public HashMap<K, V> $map() { return this; }

    int $find(K key) {
        if (keys.$locking == $Store.SYNCHRONISED) $Monitor.awaitFree(this);
        return keys.indexOf(key);
    }

    Set<K> $keyView() { return new $Keys<K>(keys.$, keys.$locking); }
}

class $Keys<K> extends $Store<K> implements Set<K> {
    $Keys(K[] keys, int locking) { super(keys, locking, RESIZE); }

    K $takeAt(int index) { return $refuse("removing from a map through its keys", "call the map's `remove`"); }
}

class LinkedHashMap<K, V> extends HashMap<K, V> {
    LinkedHashMap() { super($Store.NONE, HashSet.$LINKED); }
}

class TreeMap<K, V> extends HashMap<K, V> {
    TreeMap() { super($Store.NONE, HashSet.$SORTED); }
}

class Hashtable<K, V> extends HashMap<K, V> {
    Hashtable() { super($Store.SYNCHRONISED, HashSet.$HASHED); }
    Hashtable(int capacity) { this(); }
}

class ConcurrentHashMap<K, V> extends HashMap<K, V> implements ConcurrentMap<K, V> {
    ConcurrentHashMap() { super($Store.CONCURRENT, HashSet.$HASHED); }
    ConcurrentHashMap(int capacity) { this(); }

    static <K> Set<K> newKeySet() { return new HashSet<K>($Store.CONCURRENT, HashSet.$HASHED); }
}
