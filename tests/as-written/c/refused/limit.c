// Refused: a header's limit
#if INT_MAX > 40000
#endif
int held;
void lock(int id) {
    while (__sync_lock_test_and_set(&held, 1));
    
}
void unlock(int id) { held = 0; }
