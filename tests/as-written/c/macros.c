// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
#include <stdio.h>
#define N 2
#define OTHER(p) \
    (N - 1 - (p))
#define FIELD(name) shared_##name
#define LOG(...) printf(__VA_ARGS__)
#define WAIT(condition) do { while (condition) asm volatile("pause"); } while (0)
#if defined(N) && N > 1 && !defined BROKEN
#define FENCE() __asm__ __volatile__("mfence" ::: "memory")
#elif 1
#error it's not for one thread
#endif

static volatile int FIELD(wants)[N] = {0}, FIELD(turn);

void enter_region(int p) {
    shared_wants[p] = 1;
    shared_turn = OTHER(p);
    FENCE();
    WAIT(shared_wants[OTHER(p)] && shared_turn != p);
    LOG("%d is in\n", p);
}

void leave_region(int p) { shared_wants[p] = 0; }
