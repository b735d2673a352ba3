interface Iterator<E> {
    boolean hasNext();
    E next();
    default void remove() { throw new UnsupportedOperationException(); }
}

interface Iterable<E> {
    Iterator<E> iterator();
    default void forEach(Consumer<E> action) { for (E element : this) action.accept(element); }
}

/** Every collection is an array of exactly its elements, and every call is one step. */
interface Collection<E> extends Iterable<E> {
    $Store<E> $store();

    default int size() { atomic { return $store().$read().length; } }
    default boolean isEmpty() { return size() == 0; }
    default boolean contains(E wanted) { return $store().indexOf(wanted) >= 0; }
    default boolean add(E element) { atomic { return $store().$put($store().$read().length, element); } }
    default void clear() { atomic { while (!isEmpty()) $store().$takeAt(0); } }
    default Iterator<E> iterator() { return new $Cursor<E>($store()); }
    default E[] toArray() { return $store().$copy(); }
    default E[] toArray(E[] empty) { return toArray(); }

    default void forEach(Consumer<E> action) {
        E[] elements = $store().$locking == $Store.NONE ? $store().$ : toArray();
        for (E element : elements) action.accept(element);
    }

    default boolean addAll(Collection<E> others) {
        E[] added = others.toArray();
        atomic { for (E element : added) add(element); }
        return added.length > 0;
    }

    default boolean remove(E wanted) {
        atomic {
            int index = $store().indexOf(wanted);
            if (index >= 0) $store().$takeAt(index);
            return index >= 0;
        }
    }

    default boolean removeIf(Predicate<E> test) {
        boolean hasRemoved = false;
        for (E element : toArray()) if (test.test(element)) hasRemoved |= remove(element);
        return hasRemoved;
    }
}

class $Store<E> implements Collection<E> {
    static final int NONE = 0, SYNCHRONISED = 1, CONCURRENT = 2;
    static final int READ = 0, SET = 1, RESIZE = 2;

    final E[] $;
    final int $locking, $freedom;

    $Store(int locking) { this((E[]) new Object[0], locking, RESIZE); }

    $Store(E[] elements, int locking, int freedom) {
        $ = elements;
        this.$locking = locking;
        this.$freedom = freedom;
    }

    public $Store<E> $store() { return this; }

    /** Only inside a bracket, which it makes a synchronising one if the collection is made for threads. */
    E[] $read() {
        if ($locking != NONE) fence();
        if ($locking == SYNCHRONISED) $Monitor.awaitFree(this);
        return $;
    }

    /** What a loop over it goes through. A concurrent collection's sees no later change. */
    E[] $traversed() { return $locking == CONCURRENT ? $copy() : $; }

    void $checkSize(int size) {
        if ($locking != CONCURRENT && size() != size) throw new ConcurrentModificationException();
    }

    E[] $copy() {
        atomic {
            E[] elements = $read(), copy = (E[]) new Object[elements.length];
            for (int index = 0; index < copy.length; index++) copy[index] = elements[index];
            return copy;
        }
    }

    int indexOf(E wanted) {
        if ($locking == NONE) return $search(wanted);
        atomic {
            $read();
            return $search(wanted);
        }
    }

    int $search(E wanted) {
        for (int index = 0; index < $.length; index++) if ($areEqual(wanted, $[index])) return index;
        return -1;
    }

    /** Where an element goes among those that are in order. */
    int $placeOf(E element, Comparator<E> order) {
        int index = $read().length;
        while (index > 0 && Comparator.$compare(order, $[index - 1], element) > 0) index--;
        return index;
    }

    boolean $put(int index, E element) {
        if ($freedom < RESIZE) throw new UnsupportedOperationException();
        atomic { $insert($read(), index, element); }
        return true;
    }

    E $takeAt(int index) {
        if ($freedom < RESIZE) throw new UnsupportedOperationException();
        atomic {
            E element = $read()[index];
            $remove($, index);
            return element;
        }
    }
}

class $Cursor<E> implements Iterator<E> {
    final $Store<E> store;
    final E[] elements;
    int position, size;
    E last;

    $Cursor($Store<E> store) {
        this.store = store;
        elements = store.$traversed();
        atomic { size = store.$locking == $Store.CONCURRENT ? elements.length : store.size(); }
    }

    public boolean hasNext() { return position < size; }

    public E next() {
        if (position == size) throw new NoSuchElementException();
        atomic {
            store.$checkSize(size);
            return last = elements[position++];
        }
    }

    public void remove() {
        if (store.$locking == $Store.CONCURRENT) store.remove(last);
        else {
            store.$takeAt(--position);
            size--;
        }
    }
}

interface List<E> extends Collection<E> {
    static <E> List<E> $of(E[] elements, int freedom) { return new $List<E>(elements, $Store.NONE, freedom); }
    static <E> List<E> copyOf(Collection<E> elements) { return $of(elements.toArray(), $Store.READ); }

    default void add(int index, E element) { $store().$put(index, element); }
    default E remove(int index) { return $store().$takeAt(index); }
    default int indexOf(E wanted) { return $store().indexOf(wanted); }
    default E getFirst() { atomic { return get($end(true)); } }
    default E getLast() { atomic { return get($end(false)); } }
    default E removeFirst() { atomic { return remove($end(true)); } }
    default E removeLast() { atomic { return remove($end(false)); } }

    /** With no bracket, a plain list's element is buffered and ordered as an array's is. */
    default E get(int index) {
        if ($store().$locking == $Store.NONE) return $store().$[index];
        atomic { return $store().$read()[index]; }
    }

    default E set(int index, E element) {
        $Store<E> store = $store();
        if (store.$freedom < $Store.SET) throw new UnsupportedOperationException();
        if (store.$locking == $Store.NONE) return $replace(store.$, index, element);
        atomic { return $replace(store.$read(), index, element); }
    }

    default void sort(Comparator<E> order) {
        E[] sorted = toArray();
        for (int next = 1; next < sorted.length; next++) {
            for (int at = next; at > 0 && Comparator.$compare(order, sorted[at - 1], sorted[at]) > 0; at--) {
                sorted[at] = $replace(sorted, at - 1, sorted[at]);
            }
        }
        for (int index = 0; index < sorted.length; index++) set(index, sorted[index]);
    }

    default int $end(boolean isFirst) {
        if (isEmpty()) throw new NoSuchElementException();
        return isFirst ? 0 : size() - 1;
    }

    static <E> E $replace(E[] elements, int index, E element) {
        E old = elements[index];
        elements[index] = element;
        return old;
    }
}

class $List<E> extends $Store<E> implements List<E> {
    $List(E[] elements, int locking, int freedom) { super(elements, locking, freedom); }
}

class ArrayList<E> extends $Store<E> implements List<E> {
    ArrayList() { super(NONE); }
    ArrayList(int capacity) { this(); }
    ArrayList(Collection<E> elements) { super(elements.toArray(), NONE, RESIZE); }
}

class CopyOnWriteArrayList<E> extends $Store<E> implements List<E> {
    CopyOnWriteArrayList() { super(CONCURRENT); }
    CopyOnWriteArrayList(Collection<E> elements) { super(elements.toArray(), CONCURRENT, RESIZE); }
}

class Vector<E> extends $Store<E> implements List<E> {
    Vector() { super(SYNCHRONISED); }
    Vector(int capacity) { this(); }
    Vector(Collection<E> elements) { super(elements.toArray(), SYNCHRONISED, RESIZE); }

    void addElement(E element) { add(element); }
    E elementAt(int index) { return get(index); }
    E firstElement() { return getFirst(); }
    E lastElement() { return getLast(); }
    void setElementAt(E element, int index) { set(index, element); }
    void removeElementAt(int index) { $takeAt(index); }
    boolean removeElement(E element) { return remove(element); }
}

class Stack<E> extends Vector<E> {
    boolean empty() { return isEmpty(); }
    E peek() { atomic { return get($top()); } }
    E pop() { atomic { return $takeAt($top()); } }

    E push(E element) {
        add(element);
        return element;
    }

    int $top() {
        if (isEmpty()) throw new EmptyStackException();
        return size() - 1;
    }
}

class Collections {
    static <E> List<E> emptyList() { return List.$of((E[]) new Object[0], $Store.READ); }
    static <E> List<E> unmodifiableList(List<E> list) { return new $List<E>(list.$store().$, list.$store().$locking, $Store.READ); }
    static <E> void fill(List<E> list, E element) { for (int at = 0; at < list.size(); at++) list.set(at, element); }
    static <E> void swap(List<E> list, int one, int other) { list.set(one, list.set(other, list.get(one))); }
    static <E> void reverse(List<E> list) { for (int at = 0; at < list.size() / 2; at++) swap(list, at, list.size() - 1 - at); }
    static <E> void shuffle(List<E> list) { for (int at = list.size() - 1; at > 0; at--) swap(list, at, any(0..at)); }
    static <E> void sort(List<E> list) { list.sort(null); }
    static <E> void sort(List<E> list, Comparator<E> order) { list.sort(order); }

    static <E> List<E> synchronizedList(List<E> list) {
        return new $List<E>(list.$store().$, $Store.SYNCHRONISED, list.$store().$freedom);
    }

    static <E> List<E> nCopies(int count, E element) {
        E[] elements = (E[]) new Object[count];
        for (int index = 0; index < count; index++) elements[index] = element;
        return List.$of(elements, $Store.READ);
    }
}
