// Refused: `auto` on a whole array
std::array<int, 2> flag;
int held;
void lock(int id) {
    while (__sync_lock_test_and_set(&held, 1));
    auto seen = flag;
}
void unlock(int id) { held = 0; }
