// Expect: mutual-exclusion=violated
volatile int next, serving;
void lock() { int mine = next++; while (serving != mine); }
void unlock() { serving += 1; }
