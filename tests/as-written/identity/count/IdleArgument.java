// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
class IdleArgument {
    boolean[] wants = new boolean[2];
    final int rounds;

    int me;

    IdleArgument(int repeats) { rounds = repeats; }

    public void run() {
        for (int done = 0; done < rounds; done++) {
            lock(me);
            unlock(me);
        }
    }

    volatile int last;

    void lock(int me) {
        wants[me] = true;
        last = me;
        while (wants[1 - me] && last == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
