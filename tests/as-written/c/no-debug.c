// Expect: no-faults=holds
#define NDEBUG
#include <assert.h>
int held;
void lock(int id) {
    while (__sync_lock_test_and_set(&held, 1));
    assert(held == 0);
}
void unlock(int id) { held = 0; }
