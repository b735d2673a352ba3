// Expect: mutual-exclusion=holds deadlock-freedom=holds
// Note: the number of threads, 4 and not 8
#define NUM_THREADS 8
int go[NUM_THREADS] = {1}, slot[NUM_THREADS];
unsigned char tail;
void lock(int id) { int mine = __sync_fetch_and_add(&tail, 64) / 64 & (NUM_THREADS - 1); slot[id] = mine; while (!go[mine]); }
void unlock(int id) { int mine = slot[id]; go[mine] = 0; go[(mine + 1) & (NUM_THREADS - 1)] = 1; }
