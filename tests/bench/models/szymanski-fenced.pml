/* szymanski-fenced.lock under total store order, with one shared access, fence or flush per step and
   dead locals zeroed, so that its reachable states match one for one.  Build with -DN=threads.

   A thread writes only its own flag, and between two fences it writes 3, or else some of 2, 4, 0, 1
   in that order.  So a store buffer is a set of bits, of which the lowest is the oldest write.
   A thread reads its own flag only straight after a fence, so no read needs to look in the buffer. */
#define REMAINDER   0
#define DOOR_FENCE  1
#define DOOR        2
#define ENTER       3
#define LOOK_FENCE  4
#define LOOK        5
#define STEP_BACK   6
#define WAIT        7
#define CLOSE       8
#define LOWER       9
#define CRITICAL    10
#define HIGHER      11
#define REREAD      12
#define RELEASE     13

#define WRITE_2 1
#define WRITE_4 2
#define WRITE_0 4
#define WRITE_1 8
#define WRITE_3 16

byte flag[N], inside;

#define FIRST (_pid == 0 -> 1 : 0)
#define NEXT  (k + 1 == _pid -> k + 2 : k + 1)

inline store(write) {
    buffer = buffer | write
}

inline await_lower() {
    if
    :: k < _pid -> at = LOWER
    :: else -> k = 0; at = CRITICAL; inside++; assert(inside == 1)
    fi
}

inline read_higher() {
    if
    :: flag[k] == 2 || flag[k] == 3 -> at = REREAD
    :: else -> if :: k + 1 < N -> k++; at = HIGHER :: else -> k = 0; at = RELEASE fi
    fi
}

active [N] proctype thread() {
    byte at, k, buffer;
    do
    :: d_step {
        buffer == 0 || at != DOOR_FENCE && at != LOOK_FENCE;
        if
        :: at == REMAINDER -> store(WRITE_1); at = DOOR_FENCE
        :: at == DOOR_FENCE -> at = DOOR
        :: at == DOOR ->
            if
            :: flag[k] >= 3
            :: else -> if :: k + 1 < N -> k++ :: else -> k = 0; at = ENTER fi
            fi
        :: at == ENTER -> store(WRITE_3); at = LOOK_FENCE
        :: at == LOOK_FENCE -> k = FIRST; at = LOOK
        :: at == LOOK ->
            if
            :: flag[k] == 1 -> k = 0; at = STEP_BACK
            :: else -> k = NEXT; if :: k < N :: else -> k = 0; at = CLOSE fi
            fi
        :: at == STEP_BACK -> store(WRITE_2); k = FIRST; at = WAIT
        :: at == WAIT -> if :: flag[k] == 4 -> k = 0; at = CLOSE :: else -> k = (NEXT < N -> NEXT : FIRST) fi
        :: at == CLOSE -> store(WRITE_4); await_lower()
        :: at == LOWER -> if :: flag[k] >= 2 :: else -> k++; await_lower() fi
        :: at == CRITICAL ->
            inside--;
            if :: _pid + 1 < N -> k = _pid + 1; read_higher() :: else -> store(WRITE_0); at = REMAINDER fi
        :: at == HIGHER || at == REREAD -> read_higher()
        :: at == RELEASE -> store(WRITE_0); at = REMAINDER
        fi
    }
    /* The oldest write reaches memory. */
    :: d_step {
        buffer != 0;
        flag[_pid] = (buffer & WRITE_2 -> 2 : (buffer & WRITE_4 -> 4 :
                     (buffer & WRITE_0 -> 0 : (buffer & WRITE_1 -> 1 : 3))));
        buffer = buffer & (buffer - 1)
    }
    od
}
