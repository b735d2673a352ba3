// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
struct Anderson {
    explicit Anderson(int n) : slots(n), mine(new int[n]), size(n) {
        for (auto &slot : slots) slot = false;
        slots[0] = true;
    }
    void lock(int id) {
        mine[id] = tail.fetch_add(1) % size;
        while (!slots[mine[id]]) {}
    }
    void unlock(int id) {
        slots[mine[id]] = false;
        slots[(mine[id] + 1) % static_cast<int>(slots.size())] = true;
    }

    std::vector<std::atomic_bool> slots;
    int *mine, size;
    std::atomic<int> tail = 0;
};
