// Refused: Java's class `StampedLock` cannot be modelled
import java.util.concurrent.locks.*;

class StampedFromJava {
    boolean[] wants = new boolean[2];
    volatile int last;

    void lock(int me) {
        new StampedLock().writeLock();
        wants[me] = true;
        last = me;
        while (wants[1 - me] && last == me) {}
    }

    void unlock(int me) { wants[me] = false; }
}
