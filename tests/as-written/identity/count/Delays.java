// Expect: mutual-exclusion=holds
// Note: the delay `minDelay`
class Delays {
    AtomicBoolean held = new AtomicBoolean();
    int least, most;

    Delays(int minDelay, int maxDelay) {
        least = minDelay;
        most = maxDelay;
    }

    void lock() throws InterruptedException {
        for (int pause = least; held.getAndSet(true); pause = Math.min(most, 2 * pause)) Thread.sleep(pause);
    }

    void unlock() { held.set(false); }
}
