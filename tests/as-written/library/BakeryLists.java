// Expect: -n 2 mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
import java.util.*;

class BakeryLists {
    private final List<Boolean> asking;
    private final ArrayList<Integer> ticket = new ArrayList<>();

    BakeryLists(int n) {
        asking = new ArrayList<>(Collections.nCopies(n, false));
        for (int k = 0; k < n; k++) ticket.add(0);
    }

    public void lock(int me) {
        asking.set(me, true);
        ticket.set(me, Collections.max(ticket) + 1);
        for (int k = 0; k < asking.size(); k++) {
            while (k != me && asking.get(k) && isBefore(k, me)) {}
        }
    }

    private boolean isBefore(int one, int other) {
        int first = ticket.get(one), second = ticket.get(other);
        return first < second || (first == second && one < other);
    }

    public void unlock(int me) { asking.set(me, false); }
}
