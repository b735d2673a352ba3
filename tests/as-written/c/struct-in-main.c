// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=violated
struct gate { int open; };
void gate_acquire(struct gate *g) { while (!__sync_lock_test_and_set(&g->open, 0)); }
void gate_release(struct gate *g) { g->open = 1; }
void *work(void *g) { gate_acquire(g); gate_release(g); return NULL; }

int main(void) {
    struct gate g;
    pthread_t one;
    g.open = 1;
    pthread_create(&one, NULL, work, &g);
}
