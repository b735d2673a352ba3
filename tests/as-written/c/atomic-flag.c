// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
atomic_flag held = ATOMIC_FLAG_INIT;
void lock(void) { while (atomic_flag_test_and_set_explicit(&held, memory_order_acquire)); }
void unlock(void) { atomic_flag_clear_explicit(&held, memory_order_release); }
