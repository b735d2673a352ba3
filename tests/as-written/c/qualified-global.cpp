// Expect: mutual-exclusion=holds deadlock-freedom=holds
bool flag[2];
int victim;
void lock(int id) { int victim = id; flag[id] = true; ::victim = victim; while (flag[1 - id] && ::victim == id); }
void unlock(int id) { flag[id] = false; }
