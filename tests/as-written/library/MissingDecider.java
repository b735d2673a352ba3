// Refused: cannot find a class called `Screen`
class MissingDecider {
    boolean[] wants = new boolean[2];
    volatile int last;

    void lock(int me) {
        wants[me] = true;
        last = me;
        while (Screen.print(me) && last == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
