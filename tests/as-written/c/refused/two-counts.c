// Refused: which parameter is the thread's id
int turn;
void lock(int thread_num, int n) { while (turn != thread_num); }
void unlock(int thread_num, int n) { turn = (thread_num + 1) % n; }
