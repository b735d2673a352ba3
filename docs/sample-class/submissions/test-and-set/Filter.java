import java.util.concurrent.atomic.AtomicBoolean;

public class Filter {
    private final AtomicBoolean taken = new AtomicBoolean();

    public void lock(int me) {
        while (taken.getAndSet(true)) {}
    }

    public void unlock(int me) {
        taken.set(false);
    }
}
