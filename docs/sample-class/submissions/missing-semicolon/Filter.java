import java.util.concurrent.atomic.AtomicIntegerArray;

public class Filter {
    private final AtomicIntegerArray level, victim;
    private final int n;

    public Filter(int n) {
        this.n = n;
        level = new AtomicIntegerArray(n);
        victim = new AtomicIntegerArray(n);
    }

    public void lock(int me) {
        for (int l = 1; l < n; l++) {
            level.set(me, l);
            victim.set(l, me)
            for (int k = 0; k < n; k++) {
                while (k != me && level.get(k) >= l && victim.get(l) == me) {}
            }
        }
    }

    public void unlock(int me) {
        level.set(me, 0);
    }
}
