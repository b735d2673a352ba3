// Refused: outside the entry and exit
int turn;
void *work(void *arg) { lock(0); turn = 1; unlock(0); }
void lock(int id) { while (turn != id); }
void unlock(int id) {}
