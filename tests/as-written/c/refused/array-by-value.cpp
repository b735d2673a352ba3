// Refused: passing a `std::array` by value
std::array<int, 2> flag;
void look(std::array<int, 2> seen) {}
int held;
void lock(int id) {
    while (__sync_lock_test_and_set(&held, 1));
    look(flag);
}
void unlock(int id) { held = 0; }
