// Expect: mutual-exclusion=holds starvation-freedom=holds
// Expect: -n 3 mutual-exclusion=holds starvation-freedom=holds
class SmallConstant {
    static int numThreads = 2;
    static int[] level = new int[numThreads], last = new int[numThreads];

    static void lock(int me) {
        for (int at = 1; at < numThreads; at++) {
            level[me] = at;
            last[at] = me;
            for (int k = 0; k < numThreads; k++) while (k != me && level[k] >= at && last[at] == me) {}
        }
    }

    static void unlock(int me) { level[me] = 0; }
}
