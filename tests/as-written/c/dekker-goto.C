// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
enum state { IDLE, WANTS = 4, BACKED_OFF };
enum state state[] = {IDLE, IDLE};
int turn = 1;

void acquire(int me) {
    int other;
    other = !me;
again:
    state[me] = WANTS;
    for (;;) {
        switch (state[other]) {
        case IDLE:
        case 5: return;
        default: break;
        }
        if (turn == me) continue;
        state[me] = BACKED_OFF;
        while (turn != me) usleep(rand() % 10);
        goto again;
    }
}

void release(int me) { turn = 1 - me; state[me] = IDLE; }
