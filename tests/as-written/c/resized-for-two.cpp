// Expect: mutual-exclusion=holds deadlock-freedom=holds no-faults=holds
class Filter {
    int n;
    std::vector<int> level;
    int victim[2];
public:
    Filter(int n) : n(n) { level.resize(n, -1); }
    void lock(int id) {
        for (int l = 1; l < n; l++) {
            level[id] = l;
            victim[l] = id;
            for (int k = 0; k < n; k++) while (k != id && level[k] >= l && victim[l] == id);
        }
    }
    void unlock(int id) { level[id] = -1; }
};
Filter filter(2);
