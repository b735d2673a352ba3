// Expect: mutual-exclusion=holds
// Note: run from 1
class OneOrTwoByTest {
    boolean first, second;
    int turn;
    void lock(int id) {
        if (id == 1) { first = true; turn = 2; while (second && turn == 2) {} }
        else if (id == 2) { second = true; turn = 1; while (first && turn == 1) {} }
    }
    void unlock(int id) { if (id == 1) first = false; else if (id == 2) second = false; }
}
