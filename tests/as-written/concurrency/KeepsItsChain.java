// Expect: -n 3 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
// Each node points to the one before it, so every node ever made stays in reach.
class KeepsItsChain {
    static class Node { volatile boolean done; volatile Node before; }

    private final AtomicReference<Node> tail = new AtomicReference<>();

    public Node lock() {
        Node node = new Node();
        node.before = tail.getAndSet(node);
        while (node.before != null && !node.before.done) {}
        return node;
    }

    public void unlock(Node node) { node.done = true; }
}
