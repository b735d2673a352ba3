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

    default E[] toArray(E[] room) {
        E[] elements = toArray();
        if (room.length < elements.length) return elements;
        for (int index = 0; index < elements.length; index++) room[index] = elements[index];
        if (room.length > elements.length) room[elements.length] = null;
        return room;
    }

    default void forEach(Consumer<E> action) {
        E[] elements = $store().$locking == $Store.NONE ? $store().$ : toArray();
        for (E element : elements) action.accept(element);
    }

    default boolean addAll(Collection<E> others) {
        E[] added = others.toArray();
        boolean hasAdded = false;
        atomic { for (E element : added) hasAdded |= add(element); }
        return hasAdded;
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

    /** What Java's iterator says after so many elements, if there were `size` when it last looked. */
    boolean $hasNext(int passed, int size) { return passed < size; }

    /** After a lap of a for-each loop. A change is noticed only if the iterator then has a next element. */
    boolean $goesOn(int passed, int size) {
        if ($locking == CONCURRENT || size() == size) return true;
        if ($hasNext(passed, size)) throw new ConcurrentModificationException();
        return false;
    }

    void $checkRemovesByIterator() { if ($freedom < RESIZE) throw new UnsupportedOperationException(); }

    /** For an iterator that goes through a copy, and has this element at this index unless others have moved it. */
    void $removeSeen(int index, E element) {
        atomic {
            if (index < size() && $areEqual(element, $[index])) $takeAt(index);
            else remove(element);
        }
    }

    /** An index beyond the elements is an array's fault. Only a `catch` of that very class needs the list's own. */
    void $checkIndex(int index, int spare) {
        if ($catchesArrayIndex()) if (index < 0 || index >= size() + spare) $throwForIndex();
    }

    void $throwForIndex() {
        $refuse("catching `ArrayIndexOutOfBoundsException` from this kind of list", "catch `IndexOutOfBoundsException`");
    }

    static <E> E $notNull(E element) {
        if (element == null) throw new NullPointerException();
        return element;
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

    /** Adds to a binary heap just as Java does, since that settles which of two equals comes out first. */
    boolean $addToHeap(E element, Comparator<E> order) {
        atomic {
            $put(size(), $notNull(element));
            $siftUp(size() - 1, element, order);
            return true;
        }
    }

    /** `last` has been taken from the end of the heap, and goes in place of the element that this returns. */
    E $replaceInHeap(int index, E last, Comparator<E> order) {
        if (index == size()) return last;
        E taken = $[index];
        int at = index;
        for (int child = 2 * at + 1; child < size(); child = 2 * at + 1) {
            if (child + 1 < size() && Comparator.$compare(order, $[child], $[child + 1]) > 0) child++;
            if (Comparator.$compare(order, last, $[child]) <= 0) break;
            $[at] = $[child];
            at = child;
        }
        if (at == index) $siftUp(at, last, order);
        else $[at] = last;
        return taken;
    }

    void $siftUp(int at, E element, Comparator<E> order) {
        for (; at > 0 && Comparator.$compare(order, element, $[(at - 1) / 2]) < 0; at = (at - 1) / 2) $[at] = $[(at - 1) / 2];
        $[at] = element;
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
    int position, size, removed;
    boolean mayRemove;
    E last;

    $Cursor($Store<E> store) {
        this.store = store;
        elements = store.$traversed();
        atomic { size = store.$locking == $Store.CONCURRENT ? elements.length : store.size(); }
    }

    public boolean hasNext() { return isOfCopy() ? position < elements.length : store.$hasNext(position, size); }

    public E next() {
        atomic {
            store.$checkSize(size);
            if (position == (isOfCopy() ? elements.length : size)) throw new NoSuchElementException();
            mayRemove = true;
            return last = elements[position++];
        }
    }

    public void remove() {
        store.$checkRemovesByIterator();
        if (!mayRemove) throw new IllegalStateException();
        mayRemove = false;
        if (isOfCopy()) store.$removeSeen(position - ++removed, last);
        else store.$takeAt(--position);
        size--;
    }

    private boolean isOfCopy() { return elements != store.$; }
}

interface List<E> extends Collection<E> {
    static <E> List<E> $of(E[] elements, int freedom) {
        if (freedom == $Store.READ) return new $Unmodifiable<E>(elements, $Store.NONE);
        return freedom == $Store.SET ? new $List<E>(elements, $Store.NONE, freedom) : new ArrayList<E>(elements, freedom);
    }

    static <E> List<E> $immutable(E[] elements) { return new $Immutable<E>(elements); }
    static <E> List<E> copyOf(Collection<E> elements) { return $immutable(elements.toArray()); }

    default int indexOf(E wanted) { return $store().indexOf(wanted); }
    default E getFirst() { atomic { return get($end(true)); } }
    default E getLast() { atomic { return get($end(false)); } }
    default E removeFirst() { atomic { return remove($end(true)); } }
    default E removeLast() { atomic { return remove($end(false)); } }

    default void add(int index, E element) {
        if ($store().$freedom == $Store.RESIZE) $store().$checkIndex(index, 1);
        $store().$put(index, element);
    }

    default E remove(int index) {
        if ($store().$freedom == $Store.RESIZE) $store().$checkIndex(index, 0);
        return $store().$takeAt(index);
    }

    /** With no bracket, a plain list's element is buffered and ordered as an array's is. */
    default E get(int index) {
        $store().$checkIndex(index, 0);
        if ($store().$locking == $Store.NONE) return $store().$[index];
        atomic { return $store().$read()[index]; }
    }

    default E set(int index, E element) {
        $Store<E> store = $store();
        if (store.$freedom < $Store.SET) throw new UnsupportedOperationException();
        store.$checkIndex(index, 0);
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

    boolean $hasNext(int passed, int size) { return passed != size(); }
}

/** It throws even for a change that would change nothing. */
class $Unmodifiable<E> extends $List<E> {
    $Unmodifiable(E[] elements, int locking) { super(elements, locking, READ); }

    public void clear() { throw new UnsupportedOperationException(); }
    public boolean addAll(Collection<E> others) { throw new UnsupportedOperationException(); }
    public boolean remove(E wanted) { throw new UnsupportedOperationException(); }
    public boolean removeIf(Predicate<E> test) { throw new UnsupportedOperationException(); }
    public void sort(Comparator<E> order) { throw new UnsupportedOperationException(); }
}

class $Immutable<E> extends $Unmodifiable<E> {
    $Immutable(E[] elements) {
        super(elements, NONE);
        for (E element : elements) $notNull(element);
    }

    int $search(E wanted) { return super.$search($notNull(wanted)); }
}

class ArrayList<E> extends $List<E> {
    ArrayList() { this((E[]) new Object[0], RESIZE); }
    ArrayList(E[] elements, int freedom) { super(elements, NONE, freedom); }
    ArrayList(int capacity) { this(); }
    ArrayList(Collection<E> elements) { super(elements.toArray(), NONE, RESIZE); }

    void $throwForIndex() { throw new IndexOutOfBoundsException(); }
}

class CopyOnWriteArrayList<E> extends $Store<E> implements List<E> {
    CopyOnWriteArrayList() { super(CONCURRENT); }
    CopyOnWriteArrayList(Collection<E> elements) { super(elements.toArray(), CONCURRENT, RESIZE); }

    void $checkRemovesByIterator() { throw new UnsupportedOperationException(); }
}

class Vector<E> extends $List<E> {
    Vector() { super((E[]) new Object[0], SYNCHRONISED, RESIZE); }
    Vector(int capacity) { this(); }
    Vector(Collection<E> elements) { super(elements.toArray(), SYNCHRONISED, RESIZE); }

    void $checkIndex(int index, int spare) {}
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
    static <E> List<E> emptyList() { return new $List<E>((E[]) new Object[0], $Store.NONE, $Store.READ); }
    static <E> List<E> unmodifiableList(List<E> list) { return new $Unmodifiable<E>(list.$store().$, list.$store().$locking); }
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
        if (count < 0) throw new IllegalArgumentException();
        E[] elements = (E[]) new Object[count];
        for (int index = 0; index < count; index++) elements[index] = element;
        return new $List<E>(elements, $Store.NONE, $Store.READ);
    }
}
