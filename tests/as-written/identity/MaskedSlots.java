// Expect: mutual-exclusion=holds deadlock-freedom=holds
class MaskedSlots {
    static final int N = 8;
    int tail;
    boolean[] go = new boolean[N];
    { go[0] = true; }
    synchronized int take() { int slot = tail; tail = (slot + 1) & (N - 1); return slot; }
    int lock() { int slot = take(); while (!go[slot]) {} return slot; }
    void unlock(int slot) { go[slot] = false; go[(slot + 1) & (N - 1)] = true; }
}
