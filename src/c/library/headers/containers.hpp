// C++'s containers. Each keeps its elements in an array with no name, and an iterator is a place in that.

namespace std {

template <class T, long N> struct array {
    T $[N];

    T &operator[](long index) { return $[index]; }
    T &at(long index) { return $[index]; }
    T &front() { return $[0]; }
    T &back() { return $[N - 1]; }
    T *begin() { return $; }
    T *end() { return begin() + N; }
    T *data() { return $; }
    long size() { return $length($); }
    void fill(T value) { for (auto &each : $) each = value; }
};

template <class T> struct $sequence {
    typedef T value_type, *iterator, *const_iterator;
    typedef long size_type;
    T $[];

    T &operator[](long index) { return $[index]; }
    T &at(long index) { return $[index]; }
    T &front() { return $[0]; }
    T &back() { return $[size() - 1]; }
    T *begin() { return $; }
    T *end() { return begin() + size(); }
    T *data() { return $; }
    long size() { return $length($); }
    bool empty() { return size() == 0; }
    void reserve(long count) {}

    void emplace_back(auto &&...arguments) {
        auto element = $element($, arguments...);
        $step { $insert($, size(), element); }
    }
    void push_back(auto &&value) { emplace_back(value); }
    void $add(auto &&value) { emplace_back(value); }
    void push_front(auto &&value) { $insert($, 0, $element($, value)); }
    void insert(T *place, auto &&value) { $insert($, place - begin(), $element($, value)); }
    void $erase(long index) {
        if ($is_struct($[0])) $destroy($[index]);
        $remove($, index);
    }
    T *erase(T *place) { return $erase(place - begin()), place; }
    void pop_front() { $erase(0); }
    void pop_back() { $step { $erase(size() - 1); } }
    void clear() { resize(0); }
    void resize(long count, auto &&...value) {
        while (size() > count) pop_back();
        if (!$is_zero(count)) while (size() < count) emplace_back(value...);
    }
    void assign(long count, const T &value) { clear(), resize(count, value); }

    void $copy($sequence &other) { for (auto &each : other.$) emplace_back(each); }
    void $take($sequence &other) {
        for (; !other.empty(); $remove(other.$, 0)) $insert($, size(), $content(other.$[0]));
    }
};

// A real iterator of a list follows its element when others come and go. This one cannot, so it refuses to try.
template <class T> struct $place {
    $sequence<T> *$all;
    long $index, $size;

    $place() {}
    $place($sequence<T> *all, long index) : $all(all), $index(index), $size(all->size()) {}
    long $at() {
        if ($all->size() != $size) $refuse("an iterator that is kept while its container changes", "use the one that `erase` returns");
        return $index;
    }
    T &operator*() { return (*$all)[$at()]; }
    $place &operator+=(long distance) { return $index += distance, *this; }
    $place &operator-=(long distance) { return $index -= distance, *this; }
    $place operator+(long distance) { return $place($all, $at() + distance); }
    $place operator-(long distance) { return $place($all, $at() - distance); }
    long operator-($place other) { return $at() - other.$at(); }
    bool operator==($place other) { return $at() == other.$at(); }
    bool operator!=($place other) { return $at() != other.$at(); }
    bool operator<($place other) { return $at() < other.$at(); }
};

template <class T> struct $chain : $sequence<T> {
    typedef $place<T> iterator, const_iterator;

    $place<T> begin() { return $place<T>(this, 0); }
    $place<T> end() { return $place<T>(this, this->size()); }
    $place<T> erase($place<T> place) { return this->$erase(place.$at()), $place<T>(this, place.$index); }
    $place<T> insert($place<T> place, auto &&value) {
        $insert(this->$, place.$at(), $element(this->$, value));
        return $place<T>(this, place.$index);
    }
};

template <class T> struct deque : $chain<T> {
    deque() {}
    deque(long count) { this->resize(count); }
    deque(long count, const T &value) { this->resize(count, value); }
    deque(const deque &other) { this->$copy(other); }
    deque(deque &&other) { this->$take(other); }
    void operator=(deque other) { this->clear(), this->$take(other); }
};

template <class T> struct vector : $sequence<T> {
    vector() { $check(); }
    vector(long count) { $check(), this->resize(count); }
    vector(long count, const T &value) { $check(), this->resize(count, value); }
    vector(const vector &other) { this->$copy(other); }
    vector(vector &&other) { this->$take(other); }
    void operator=(vector other) { this->clear(), this->$take(other); }
    void $check() {
        if ($is_bool(this->$)) $refuse("`vector<bool>`, whose elements share words,", "use `vector<char>`");
    }
};

template <class T> struct list : $chain<T> {
    list() {}
    list(const list &other) { this->$copy(other); }
    void operator=(list other) { this->clear(), this->$take(other); }
};

template <class T> struct queue : $sequence<T> {
    queue() {}
    queue(const queue &other) { this->$copy(other); }
    void operator=(queue other) { this->clear(), this->$take(other); }
    void push(auto &&value) { this->emplace_back(value); }
    void emplace(auto &&...arguments) { this->emplace_back(arguments...); }
    void pop() { this->pop_front(); }
};

template <class T> struct stack : $sequence<T> {
    stack() {}
    stack(const stack &other) { this->$copy(other); }
    void operator=(stack other) { this->clear(), this->$take(other); }
    void push(auto &&value) { this->emplace_back(value); }
    T &top() { return this->back(); }
    void pop() { this->pop_back(); }
};

template <class A, class B> struct pair {
    A first;
    B second;

    pair() : first(), second() {}
    pair(A one, B other) : first(one), second(other) {}
    bool operator==(auto &other) { return first == other.first && second == other.second; }
    bool operator<(auto &other) { return first < other.first || (!(other.first < first) && second < other.second); }
    bool operator>(auto &other) { return other < *this; }
};
template <class A, class B> pair<A, B> make_pair(A one, B other) { return pair<A, B>(one, other); }

// It cannot be looped over, so the order of its entries does not matter.
template <class K, class V> struct map {
    typedef $place<pair<K, V>> iterator;
    deque<pair<K, V>> $entries;

    long $find(K key) {
        long index = 0;
        while (index < size() && !($entries[index].first == key)) index++;
        return index;
    }
    iterator end() { return $entries.end(); }
    iterator find(K key) { return iterator(&$entries, $find(key)); }
    long size() { return $entries.size(); }
    bool empty() { return size() == 0; }
    long count(K key) { return $find(key) != size(); }
    bool contains(K key) { return count(key); }
    V &at(K key) { return $entries[$find(key)].second; }
    V &operator[](K key) {
        if (!count(key)) $entries.emplace_back(key, V());
        return at(key);
    }
    void erase(K key) { if (count(key)) $entries.$erase($find(key)); }
    void clear() { $entries.clear(); }
};
template <class K, class V> struct unordered_map : map<K, V> {};

}
