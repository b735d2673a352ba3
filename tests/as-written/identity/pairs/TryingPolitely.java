// Expect: mutual-exclusion=holds deadlock-freedom=violated
class TryingPolitely {
    private final boolean[] wants = new boolean[2];

    boolean tryLock(int me) {
        wants[me] = true;
        if (!wants[1 - me]) return true;
        wants[me] = false;
        return false;
    }

    void unlock(int me) {
        wants[me] = false;
    }
}
