// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
typedef struct node { struct node *_Atomic next; atomic_bool waits; } node_t;
typedef struct { _Atomic(node_t *) tail; } mcs_t;

void mcs_init(mcs_t *lock) { atomic_init(&lock->tail, NULL); }

void mcs_lock(mcs_t *lock, node_t *me) {
    me->next = NULL;
    node_t *before = atomic_exchange(&lock->tail, me);
    if (!before) return;
    atomic_store(&me->waits, true);
    before->next = me;
    while (__atomic_load_n(&me->waits, __ATOMIC_ACQUIRE));
}

void mcs_unlock(mcs_t *lock, node_t *me) {
    node_t *expected = me;
    if (atomic_compare_exchange_strong(&lock->tail, &expected, NULL)) return;
    while (me->next == NULL);
    me->next->waits = false;
}
