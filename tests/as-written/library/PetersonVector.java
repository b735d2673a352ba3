// Expect: mutual-exclusion=holds starvation-freedom=holds
import java.util.*;

class PetersonVector {
    private final List<Boolean> flag = Collections.synchronizedList(Arrays.asList(false, false));
    private final Vector<Integer> victim = new Vector<>(List.of(0));

    public void lock(int me) {
        flag.set(me, true);
        victim.set(0, me);
        while (flag.get(1 - me) && victim.contains(me)) {}
    }

    public void unlock(int me) { flag.set(me, false); }
}
