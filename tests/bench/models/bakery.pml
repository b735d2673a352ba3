/* cases/bakery.lock with one shared access per step and dead locals zeroed,
   so that its reachable states match one for one.  Build with -DN=threads.

   Labels are kept by their order, as in docs/timestamps.md with K = 1: those in use are always
   0, 1, 2 ... with no gap, and a label plus one either equals the next or falls just below it. */
#define REMAINDER 0
#define MAX       1
#define TAKE      2
#define FLAG      3
#define THEIRS    4
#define MINE      5
#define CRITICAL  6

/* The shared labels, and then the one that each thread holds in a local. */
byte label[2 * N], flag[N], inside;

/* Scratch, zero between steps: breadth-first search does not allow `hidden`. */
byte j, dropped;

#define held  label[N + _pid]
#define FIRST (_pid == 0 -> 1 : 0)

/* Overwrites a label, and closes the gap if that was the last use of its value. */
inline assign(place, value) {
    dropped = place; place = value;
    if
    :: dropped != 0 ->
        do :: j < 2 * N && label[j] != dropped -> j++ :: else -> break od;
        if
        :: j == 2 * N -> for (j : 0 .. 2 * N - 1) { label[j] = label[j] - (label[j] > dropped) }
        :: else
        fi;
        j = 0; dropped = 0
    :: else
    fi
}

inline read_for_max() {
    if :: label[k] > held -> assign(held, label[k]) :: else fi
}

inline advance() {
    k = (k + 1 == _pid -> k + 2 : k + 1);
    if
    :: k < N -> at = FLAG
    :: else -> k = 0; at = CRITICAL; inside++; assert(inside == 1)
    fi
}

active [N] proctype thread() {
    byte at, k;
    do
    :: d_step {
        if
        :: at == REMAINDER -> flag[_pid] = 1; at = MAX
        :: at == MAX ->
            read_for_max();
            if :: k + 1 < N -> k++ :: else -> assign(held, held + 1); k = 0; at = TAKE fi
        :: at == TAKE -> assign(label[_pid], held); held = 0; k = FIRST; at = FLAG
        :: at == FLAG -> if :: flag[k] -> at = THEIRS :: else -> advance() fi
        :: at == THEIRS -> held = label[k]; at = MINE
        :: at == MINE ->
            if
            :: held < label[_pid] || held == label[_pid] && k < _pid -> k = FIRST; at = FLAG
            :: else -> advance()
            fi;
            assign(held, 0)
        :: at == CRITICAL -> flag[_pid] = 0; inside--; at = REMAINDER
        fi
    }
    /* The last read for the maximum, when the new label falls below the next. */
    :: d_step {
        at == MAX && k == N - 1;
        read_for_max();
        for (j : 0 .. 2 * N - 1) { label[j] = label[j] + (label[j] > held) }
        j = 0; assign(held, held + 1); k = 0; at = TAKE
    }
    od
}
