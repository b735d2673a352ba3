// Expect: mutual-exclusion=holds no-faults=violated
class BacksOffFromZero {
    private static final int LEAST = 0, MOST = 64;
    private final AtomicBoolean held = new AtomicBoolean();

    public void lock() throws InterruptedException {
        for (int limit = LEAST; held.getAndSet(true); limit = Math.min(MOST, 2 * limit)) {
            Thread.sleep(ThreadLocalRandom.current().nextInt(limit));
        }
    }

    public void unlock() { held.set(false); }
}
