// Refused: `super` is a `Gone`
class CallsSuper extends Gone {
    void lock() { super.lock(); }

    void unlock() {}
}
