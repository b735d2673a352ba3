// Expect: no-faults=violated
class WalksItsChain {
    static class Node { volatile Node before; }

    private final AtomicReference<Node> tail = new AtomicReference<>();

    public synchronized void lock() {
        Node node = new Node();
        node.before = tail.getAndSet(node);
        int length = 0;
        for (Node at = node; at != null; at = at.before) length++;
        assert length < 6;
    }

    public void unlock() {}
}
