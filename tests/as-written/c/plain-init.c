// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
// Note: `lock_init` runs once
struct { int is_free; int spare[2]; } gate = {.spare = {1, 2}};
void lock_init() { gate.is_free = gate.spare[1] - gate.spare[0]; }
void lock() { while (__atomic_exchange_n(&gate.is_free, 0, __ATOMIC_SEQ_CST) != 1); }
void unlock() { assert(gate.is_free == 0 && "held"); gate.is_free = 1; }
