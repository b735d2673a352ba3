// Expect: mutual-exclusion=holds
#define N 1
int permits = N;
void lock(int id) { for (;;) { int seen = permits; if (seen > 0 && __sync_bool_compare_and_swap(&permits, seen, seen - 1)) return; } }
void unlock(int id) { __sync_fetch_and_add(&permits, 1); }
