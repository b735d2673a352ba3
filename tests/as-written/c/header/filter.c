// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// Note: `filter_create` runs once
#include "filter.h"
#include "filter.h"

filter_t *filter_create(int n) {
    filter_t *made = malloc(sizeof *made);
    made->size = n;
    made->level = (volatile int *)calloc(n, sizeof(int));
    made->victim = malloc(n * sizeof(int));
    memset((void *)made->victim, -1, n * sizeof(int));
    return made;
}

static inline bool is_rivalled(const filter_t *f, int me, int level) {
    for (int k = 0; k < f->size; ++k)
        if (k != me && f->level[k] >= level) return true;
    return false;
}

void filter_lock(filter_t *f, int me) {
    for (int level = 1; level < f->size; level++) {
        f->level[me] = level;
        f->victim[level] = me;
        while (is_rivalled(f, me, level) && f->victim[level] == me) sched_yield();
    }
}

void filter_unlock(filter_t *f, int me) { f->level[me] = 0; }
