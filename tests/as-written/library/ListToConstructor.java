// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
class ListToConstructor {
    static class Seats {
        final int count;

        Seats(List<Integer> all) { count = all.size(); }
    }

    boolean[] wants = new boolean[2 + new Seats(new ArrayList<Integer>()).count];
    volatile int last;

    void lock(int me) {
        wants[me] = true;
        last = me;
        while (wants[1 - me] && last == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
