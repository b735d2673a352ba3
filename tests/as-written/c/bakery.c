// Expect: -n 2 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// Note: number of threads, 3 and not 16
#define THREAD_COUNT 16
volatile bool choosing[THREAD_COUNT];
volatile unsigned ticket[THREAD_COUNT];

void lock_bakery(int id) {
    choosing[id] = true;
    unsigned most = 0;
    for (size_t k = 0; k < sizeof ticket / sizeof ticket[0]; k++) {
        unsigned seen = ticket[k];
        most = seen > most ? seen : most;
    }
    ticket[id] = most + 1;
    choosing[id] = false;
    for (int k = 0; k < THREAD_COUNT; k++) {
        while (choosing[k]) {}
        while (ticket[k] && (ticket[k] < ticket[id] || (ticket[k] == ticket[id] && k < id))) {}
    }
}

void unlock_bakery(int id) { ticket[id] = 0; }
