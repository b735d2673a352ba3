// Expect: mutual-exclusion=holds starvation-freedom=holds
// Expect: -n 3 mutual-exclusion=holds
// Note: taken to run from 1
#define N 2
_Atomic int taking[N + 1], place[N + 1];

void lock(int id) {
    int last = 0;
    taking[id] = 1;
    for (int k = 1; k <= N; k++) if (place[k] > last) last = place[k];
    place[id] = last + 1;
    taking[id] = 0;
    for (int k = 1; k <= N; k++) {
        while (taking[k]) {}
        while (place[k] && (place[k] < place[id] || (place[k] == place[id] && k < id))) {}
    }
}

void unlock(int id) { place[id] = 0; }
