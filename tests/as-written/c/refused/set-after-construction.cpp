// Refused: this call's write to `turn`
struct Gate {
    int turn;
    Gate() : turn(0) {}
    void favour(int id) { turn = id; }
    void lock(int id) { while (turn != id); }
    void unlock(int id) { turn = 1 - id; }
};

int main() { Gate gate; gate.favour(1); }
