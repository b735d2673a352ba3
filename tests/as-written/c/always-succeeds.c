// Expect: mutual-exclusion=holds deadlock-freedom=holds
// Note: returns is ignored
int held;
int lock(void) { while (__sync_lock_test_and_set(&held, 1)); return 0; }
void unlock(void) { __sync_lock_release(&held); }
