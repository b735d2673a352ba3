// Expect: mutual-exclusion=holds starvation-freedom=holds no-faults=holds
// Note: is given a new `WaitNode`
class UpdatedQueue {
    static class WaitNode {
        volatile int isDone;
    }

    private static final AtomicReferenceFieldUpdater<UpdatedQueue, WaitNode> LAST =
        AtomicReferenceFieldUpdater.newUpdater(UpdatedQueue.class, WaitNode.class, "last");
    private static final AtomicIntegerFieldUpdater<WaitNode> DONE =
        AtomicIntegerFieldUpdater.newUpdater(WaitNode.class, "isDone");
    private volatile WaitNode last;

    void lock(WaitNode mine) {
        WaitNode ahead = LAST.getAndSet(this, mine);
        while (ahead != null && ahead.isDone == 0) {}
    }

    void unlock(WaitNode mine) {
        DONE.set(mine, 1);
    }
}
