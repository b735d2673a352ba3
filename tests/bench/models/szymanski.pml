/* cases/szymanski.lock with one shared access per step and dead locals zeroed,
   so that its reachable states match one for one.  Build with -DN=threads. */
#define REMAINDER 0
#define DOOR      1
#define ENTER     2
#define LOOK      3
#define STEP_BACK 4
#define WAIT      5
#define CLOSE     6
#define LOWER     7
#define CRITICAL  8
#define HIGHER    9
#define REREAD    10
#define RELEASE   11

byte flag[N], inside;

#define FIRST (_pid == 0 -> 1 : 0)
#define NEXT  (k + 1 == _pid -> k + 2 : k + 1)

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
    byte at, k;
    do
    :: d_step {
        if
        :: at == REMAINDER -> flag[_pid] = 1; at = DOOR
        :: at == DOOR ->
            if
            :: flag[k] >= 3
            :: else -> if :: k + 1 < N -> k++ :: else -> k = 0; at = ENTER fi
            fi
        :: at == ENTER -> flag[_pid] = 3; k = FIRST; at = LOOK
        :: at == LOOK ->
            if
            :: flag[k] == 1 -> k = 0; at = STEP_BACK
            :: else -> k = NEXT; if :: k < N :: else -> k = 0; at = CLOSE fi
            fi
        :: at == STEP_BACK -> flag[_pid] = 2; k = FIRST; at = WAIT
        :: at == WAIT -> if :: flag[k] == 4 -> k = 0; at = CLOSE :: else -> k = (NEXT < N -> NEXT : FIRST) fi
        :: at == CLOSE -> flag[_pid] = 4; await_lower()
        :: at == LOWER -> if :: flag[k] >= 2 :: else -> k++; await_lower() fi
        :: at == CRITICAL ->
            inside--;
            if :: _pid + 1 < N -> k = _pid + 1; read_higher() :: else -> flag[_pid] = 0; at = REMAINDER fi
        :: at == HIGHER || at == REREAD -> read_higher()
        :: at == RELEASE -> flag[_pid] = 0; at = REMAINDER
        fi
    }
    od
}
