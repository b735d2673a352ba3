// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
typedef volatile int spinlock_t;
void spin_lock(spinlock_t *lock) { while (!__sync_bool_compare_and_swap(lock, 0, 1)) _mm_pause(); }
void spin_unlock(spinlock_t *lock) { __sync_lock_release(lock); }
