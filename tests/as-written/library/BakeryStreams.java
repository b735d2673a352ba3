// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
import java.util.Arrays;
import java.util.concurrent.atomic.*;
import java.util.stream.IntStream;

class BakeryStreams {
    private final AtomicBoolean[] asking;
    private final AtomicLong[] ticket;

    BakeryStreams(int n) {
        asking = IntStream.range(0, n).mapToObj(k -> new AtomicBoolean()).toArray(AtomicBoolean[]::new);
        ticket = new AtomicLong[n];
        Arrays.setAll(ticket, k -> new AtomicLong());
    }

    public void lock(int me) {
        asking[me].set(true);
        long mine = Arrays.stream(ticket).mapToLong(AtomicLong::get).max().orElse(0) + 1;
        ticket[me].set(mine);
        while (IntStream.range(0, ticket.length).filter(k -> k != me && asking[k].get()).anyMatch(k -> {
            long theirs = ticket[k].get();
            return theirs < mine || (theirs == mine && k < me);
        })) {}
    }

    public void unlock(int me) { asking[me].set(false); }
}
