// Refused: an `extern` that hides a local
int x;
int held;
void lock(int id) {
    while (__sync_lock_test_and_set(&held, 1));
    int x = 1; { extern int x; }
}
void unlock(int id) { held = 0; }
