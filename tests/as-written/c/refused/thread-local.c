// Refused: thread-local
__thread int me; int flag[2];
void lock(int id) { flag[me] = 1; }
void unlock(int id) {}
