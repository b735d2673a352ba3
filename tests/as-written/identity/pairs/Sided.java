// Expect: mutual-exclusion=holds starvation-freedom=holds
// Note: an entry method of its own
class Sided {
    private volatile boolean left, right, leftWaits;

    void lockB() {
        right = true;
        leftWaits = false;
        while (left && !leftWaits) {}
    }

    void lockA() {
        left = true;
        leftWaits = true;
        while (right && leftWaits) {}
    }

    void unlockA() {
        left = false;
    }

    void unlockB() {
        right = false;
    }
}
