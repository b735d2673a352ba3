/* cases/lamport-bakery.lock with one shared access per step and dead locals zeroed,
   so that its reachable states match one for one.  Build with -DN=threads.

   Labels are kept by their order, as in docs/timestamps.md with K = 1: those in use are always
   0, 1, 2 ... with no gap, and a label plus one either equals the next or falls just below it. */
#define REMAINDER 0
#define MAX       1
#define TAKE      2
#define CHOSEN    3
#define ENTERING  4
#define ZERO      5
#define THEIRS    6
#define MINE      7
#define CRITICAL  8

/* The tickets, and then the label that each thread holds in a local. */
byte label[2 * N], entering[N], inside;

/* Scratch, zero between steps: breadth-first search does not allow `hidden`. */
byte j, dropped, uses;

#define ticket(thread) label[thread]
#define held label[N + _pid]

/* Overwrites a label, and closes the gap if that was the last use of its value. */
inline assign(place, value) {
    dropped = place; place = value;
    if
    :: dropped != 0 && dropped != place ->
        uses = 0;
        for (j : 0 .. 2 * N - 1) { uses = uses + (label[j] == dropped) }
        if
        :: uses == 0 -> for (j : 0 .. 2 * N - 1) { label[j] = label[j] - (label[j] > dropped) }
        :: else
        fi
    :: else
    fi;
    j = 0; dropped = 0; uses = 0
}

inline read_for_max() {
    if :: ticket(k) > held -> assign(held, ticket(k)) :: else fi
}

inline advance() {
    k = (k + 1 == _pid -> k + 2 : k + 1);
    if
    :: k < N -> at = ENTERING
    :: else -> k = 0; at = CRITICAL; inside++; assert(inside == 1)
    fi
}

active [N] proctype thread() {
    byte at, k;
    do
    :: d_step {
        if
        :: at == REMAINDER -> entering[_pid] = 1; at = MAX
        :: at == MAX ->
            read_for_max();
            if :: k + 1 < N -> k++ :: else -> assign(held, held + 1); k = 0; at = TAKE fi
        :: at == TAKE -> ticket(_pid) = held; held = 0; at = CHOSEN
        :: at == CHOSEN -> entering[_pid] = 0; k = (_pid == 0 -> 1 : 0); at = ENTERING
        :: at == ENTERING -> at = (entering[k] -> ENTERING : ZERO)
        :: at == ZERO -> if :: ticket(k) != 0 -> at = THEIRS :: else -> advance() fi
        :: at == THEIRS -> held = ticket(k); at = MINE
        :: at == MINE ->
            if :: held < ticket(_pid) || held == ticket(_pid) && k < _pid -> at = ZERO :: else -> advance() fi;
            assign(held, 0)
        :: at == CRITICAL -> assign(ticket(_pid), 0); inside--; at = REMAINDER
        fi
    }
    /* The last read for the maximum, when the new label falls below the next. */
    :: d_step {
        at == MAX && k == N - 1;
        read_for_max();
        for (j : 0 .. 2 * N - 1) { label[j] = label[j] + (label[j] > held) }
        assign(held, held + 1); k = 0; at = TAKE
    }
    od
}
