// Expect: mutual-exclusion=violated
// Note: has not been filled in
class Skeleton {
    void lock() {
        // TODO
    }

    void unlock() {}
}
