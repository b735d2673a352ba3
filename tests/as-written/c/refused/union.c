// Refused: a union
union { int whole; char part[4]; } word;
void lock(int id) { word.part[id] = 1; }
void unlock(int id) {}
