// Refused: recursion
int turn;
void lock(int id) { if (turn != id) lock(id); }
void unlock(int id) {}
