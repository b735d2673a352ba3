// Expect: mutual-exclusion=holds
// Expect: --first-id 0 mutual-exclusion=violated
class CalledWithOneAndTwo {
    AtomicInteger owner = new AtomicInteger();
    void lock(int id) { while (!owner.compareAndSet(0, id)) {} }
    void unlock(int id) { owner.set(0); }
    public static void main(String[] words) {
        CalledWithOneAndTwo shared = new CalledWithOneAndTwo();
        new Thread(() -> shared.lock(1)).start();
        new Thread(() -> shared.lock(2)).start();
    }
}
