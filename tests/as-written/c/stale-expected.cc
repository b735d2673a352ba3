// Expect: mutual-exclusion=violated
std::atomic<int> held;
void lock() { int expected = 0; while (!held.compare_exchange_strong(expected, 1)); }
void unlock() { held = 0; }
