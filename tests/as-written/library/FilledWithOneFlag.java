// Expect: mutual-exclusion=holds deadlock-freedom=violated
import java.util.Arrays;
import java.util.concurrent.atomic.AtomicBoolean;

/** `Arrays.fill` puts the same object in both places, so a thread that is alone waits for its own flag. */
class FilledWithOneFlag {
    private final AtomicBoolean[] flag = new AtomicBoolean[2];
    private volatile int victim;

    FilledWithOneFlag() { Arrays.fill(flag, new AtomicBoolean()); }

    public void lock(int me) {
        flag[me].set(true);
        victim = me;
        while (flag[1 - me].get() && victim == me) {}
    }

    public void unlock(int me) { flag[me].set(false); }
}
