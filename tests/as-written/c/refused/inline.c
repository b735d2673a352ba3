// Refused: thread { … critical(); … }
int turn;
void *work(void *arg) { while (turn != (long)arg); turn = !turn; return 0; }
int main() { pthread_t one; pthread_create(&one, 0, work, 0); }
