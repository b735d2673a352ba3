// Expect: mutual-exclusion=violated
#define N 2
_Atomic int up[N];

void lock(int id) {
    up[id] = 1;
    for (int k = 1; k < N; k++) while (k != id && up[k]) {}
}

void unlock(int id) { up[id] = 0; }
