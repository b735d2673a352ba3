// Expect: mutual-exclusion=holds starvation-freedom=holds
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

class FilterMaps {
    private final Map<Integer, Integer> level = new ConcurrentHashMap<>(), victim = new ConcurrentHashMap<>();
    private final int count;

    FilterMaps(int n) {
        count = n;
        for (int k = 0; k < n; k++) { level.put(k, 0); victim.put(k, 0); }
    }

    public void lock(int me) {
        for (int floor = 1; floor < count; floor++) {
            level.put(me, floor);
            victim.put(floor, me);
            for (int k = 0; k < count; k++) {
                while (k != me && level.get(k) >= floor && victim.get(floor) == me) {}
            }
        }
    }

    public void unlock(int me) { level.put(me, 0); }
}
