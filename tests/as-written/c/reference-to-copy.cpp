// Expect: no-faults=holds
int cell;
int held;
void lock(int id) {
    while (__sync_lock_test_and_set(&held, 1));
    cell = 0; const long &copy = cell; const int &same = cell; cell = 1; assert(copy == 0 && same == 1);
}
void unlock(int id) { held = 0; }
