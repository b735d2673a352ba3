// Refused: pointer arithmetic
int flag[2];
void lock(int id) { *(flag + id) = 1; }
void unlock(int id) {}
