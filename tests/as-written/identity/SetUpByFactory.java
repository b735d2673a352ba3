// Refused: this write to `idle` in `create`
class SetUpByFactory {
    boolean[] idle = new boolean[2];
    void lock(int id) { idle[id] = false; while (!idle[1 - id]) {} }
    void unlock(int id) { idle[id] = true; }
    static SetUpByFactory create() { SetUpByFactory made = new SetUpByFactory(); Arrays.fill(made.idle, true); return made; }
}
