// Refused: Damaged.java:1
class UsesDamaged {
    void lock() { Damaged.go(); }

    void unlock() {}
}
