// Refused: cannot tell what to pass to `lock`
int held[4];
void lock(int lock_number) { while (__sync_lock_test_and_set(&held[lock_number], 1)); }
void unlock(int lock_number) { held[lock_number] = 0; }
