// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
_Atomic int next, serving;
void lock() { int mine = next++; while (serving != mine); }
void unlock() { serving += 1; }
