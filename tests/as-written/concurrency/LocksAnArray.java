// Expect: mutual-exclusion=holds deadlock-freedom=holds
class LocksAnArray {
    private final int[] state = new int[1];
    public LocksAnArray() { synchronized (state) { assert state.length == 1; } }
    public void lock() {
        while (true) {
            synchronized (state) {
                if (state[state.length - 1] != 0) continue;
                state[0] = 1;
                return;
            }
        }
    }
    public void unlock() { state[0] = 0; }
}
