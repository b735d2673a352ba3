// Expect: mutual-exclusion=violated
int held;
int test_and_set(int *target) { int old = *target; *target = 1; return old; }
void lock() { while (test_and_set(&held)); }
void unlock() { held = 0; }
