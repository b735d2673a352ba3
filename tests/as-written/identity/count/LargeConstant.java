// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: is set to 3
class LargeConstant {
    static final int NUM_OF_THREADS = 100;
    static int[] level = new int[NUM_OF_THREADS], last = new int[NUM_OF_THREADS];

    static void lock(int me) {
        for (int at = 1; at < NUM_OF_THREADS; at++) {
            level[me] = at;
            last[at] = me;
            for (int k = 0; k < NUM_OF_THREADS; k++) while (k != me && level[k] >= at && last[at] == me) {}
        }
    }

    static void unlock(int me) { level[me] = 0; }
}
