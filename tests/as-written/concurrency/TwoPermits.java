// Expect: -n 3 mutual-exclusion=violated
// Expect: -n 3 --capacity 2 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
class TwoPermits {
    private final Semaphore permits = new Semaphore(2, true);
    public void lock() throws InterruptedException { permits.acquire(); }
    public void unlock() { permits.release(); }
}
