/* cases/lamport-fast.lock with one shared access per step and dead locals zeroed,
   so that its reachable states match one for one.  Build with -DN=threads. */
#define REMAINDER 0
#define SET_X     1
#define TEST_Y    2
#define BACK_OFF  3
#define WAIT      4
#define RETRY     5
#define SET_Y     6
#define TEST_X    7
#define SLOW      8
#define SCAN      9
#define RETEST_Y  10
#define LOST      11
#define CRITICAL  12
#define RELEASE   13

#define NOBODY N

byte b[N], x, y = NOBODY, inside;

inline enter() {
    at = CRITICAL; inside++; assert(inside == 1)
}

active [N] proctype thread() {
    byte at, k;
    do
    :: d_step {
        if
        :: at == REMAINDER || at == RETRY -> b[_pid] = 1; at = SET_X
        :: at == SET_X -> x = _pid; at = TEST_Y
        :: at == TEST_Y -> at = (y == NOBODY -> SET_Y : BACK_OFF)
        :: at == BACK_OFF -> b[_pid] = 0; at = WAIT
        :: at == WAIT || at == LOST -> at = (y == NOBODY -> RETRY : at)
        :: at == SET_Y -> y = _pid; at = TEST_X
        :: at == TEST_X -> if :: x == _pid -> enter() :: else -> at = SLOW fi
        :: at == SLOW -> b[_pid] = 0; at = SCAN
        :: at == SCAN -> if :: b[k] :: else -> if :: k + 1 < N -> k++ :: else -> k = 0; at = RETEST_Y fi fi
        :: at == RETEST_Y -> if :: y == _pid -> enter() :: else -> at = LOST fi
        :: at == CRITICAL -> y = NOBODY; inside--; at = RELEASE
        :: at == RELEASE -> b[_pid] = 0; at = REMAINDER
        fi
    }
    od
}
