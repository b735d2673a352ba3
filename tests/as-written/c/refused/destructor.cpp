// Refused: deleting an object with a destructor
struct Guard { int x; ~Guard() {} };
int held;
void lock(int id) {
    while (__sync_lock_test_and_set(&held, 1));
    Guard *guard = new Guard; delete guard;
}
void unlock(int id) { held = 0; }
