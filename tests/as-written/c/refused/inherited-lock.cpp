// Refused: a class that inherits `lock`
struct Base {
    std::atomic<int> held{0};
    virtual void wait() { while (held.exchange(1)); }
    void lock() { wait(); }
    void unlock() { held = 0; }
};
struct Open : Base { void wait() override {} };
