/* filter-fenced.lock under total store order, with one shared access, fence or flush per step and
   dead locals zeroed, so that its reachable states match one for one.  Build with -DN=threads.

   A store buffer is three bytes, oldest write first: no more are ever made between two fences.
   Every read follows a fence with no write between, so none needs to look in the buffer. */
#define REMAINDER 0
#define VICTIM    1
#define FENCE     2
#define SCAN      3
#define CHECK     4
#define RAISE     5
#define CRITICAL  6

/* A buffered write; 0 is an empty slot. */
#define TO_LEVEL(value) (1 + value)
#define TO_VICTIM(index) (N + index)

byte level[N], victim[N], inside;

#define FIRST (_pid == 0 -> 1 : 0)

inline store(write) {
    buffer[(buffer[0] == 0 -> 0 : (buffer[1] == 0 -> 1 : 2))] = write
}

inline advance() {
    k = (k + 1 == _pid -> k + 2 : k + 1);
    if
    :: k < N -> at = SCAN
    :: k >= N && l + 1 < N -> k = 0; l++; at = RAISE
    :: else -> k = 0; l = 0; at = CRITICAL; inside++; assert(inside == 1)
    fi
}

active [N] proctype thread() {
    byte at, l, k, buffer[3];
    do
    :: d_step {
        at != FENCE || buffer[0] == 0;
        if
        :: at == REMAINDER -> l = 1; store(TO_LEVEL(1)); at = VICTIM
        :: at == VICTIM -> store(TO_VICTIM(l)); at = FENCE
        :: at == FENCE -> k = FIRST; at = SCAN
        :: at == SCAN -> if :: level[k] >= l -> at = CHECK :: else -> advance() fi
        :: at == CHECK -> if :: victim[l] == _pid -> k = FIRST; at = SCAN :: else -> advance() fi
        :: at == RAISE -> store(TO_LEVEL(l)); at = VICTIM
        :: at == CRITICAL -> store(TO_LEVEL(0)); inside--; at = REMAINDER
        fi
    }
    :: d_step {
        buffer[0] != 0;
        if :: buffer[0] <= N -> level[_pid] = buffer[0] - 1 :: else -> victim[buffer[0] - N] = _pid fi;
        buffer[0] = buffer[1]; buffer[1] = buffer[2]; buffer[2] = 0
    }
    od
}
