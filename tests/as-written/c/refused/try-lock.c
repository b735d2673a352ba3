// Refused: which result of `lock` means
int held;
int lock(void) { if (__sync_lock_test_and_set(&held, 1)) return -1; return 0; }
void unlock(void) { __sync_lock_release(&held); }
