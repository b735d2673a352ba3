// Expect: no-faults=violated
// Note: has not been filled in
class Throwing {
    void lock() { throw new UnsupportedOperationException(); }

    void unlock() {}
}
