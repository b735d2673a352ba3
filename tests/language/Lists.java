import java.util.*;
import java.util.concurrent.*;
import java.util.concurrent.atomic.*;
import java.util.stream.*;

class Lists {
    static class Ticket implements Comparable<Ticket> {
        final int number;
        Ticket(int number) { this.number = number; }
        int number() { return number; }
        public int compareTo(Ticket other) { return Integer.compare(number, other.number); }
    }

    static int digits(List<Integer> list) {
        int result = 0;
        for (int digit : list) result = result * 10 + digit;
        return result;
    }

    static boolean isOdd(int number) { return number % 2 == 1; }

    static void lists() {
        ArrayList<Integer> list = new ArrayList<>(8);
        assert list.isEmpty();
        list.add(1); list.add(3); list.add(1, 2); list.add(3, 4); list.set(0, 5);
        assert digits(list) == 5234 && list.size() == 4 && list.get(1) == 2;
        assert list.contains(3) && !list.contains(7) && list.indexOf(4) == 3;
        assert list.remove(1) == 2 && list.remove(Integer.valueOf(4)) && digits(list) == 53;
        assert Collections.max(list) == 5 && Collections.min(list) == 3;
        List<Integer> copies = new CopyOnWriteArrayList<>(Collections.nCopies(3, 7));
        int seen = 0;
        for (int each : copies) { copies.set(2, 0); seen += each; }
        assert seen == 21 && digits(copies) == 770;
        List<Integer> guarded = Collections.synchronizedList(new Vector<>(List.of(1, 2)));
        Collections.fill(guarded, 9);
        assert digits(guarded) == 99;
        Integer[] backing = {1, 2};
        Arrays.asList(backing).set(0, 6);
        assert backing[0] == 6;
        try { List.of(1).set(0, 2); assert false; } catch (UnsupportedOperationException e) { list.clear(); }
        try { Arrays.asList(1).add(2); assert false; } catch (UnsupportedOperationException e) { assert list.isEmpty(); }
        try { Arrays.asList(1).iterator().remove(); assert false; } catch (UnsupportedOperationException e) {}
        try { list.get(0); assert false; } catch (IndexOutOfBoundsException e) { assert Objects.equals(null, null); }
    }

    final Map<Integer, String> names = new HashMap<>();

    Lists() { names.put(3, "three"); names.put(1, "one"); }

    static void queuesAndMaps() {
        Stack<Integer> stack = new Stack<>();
        stack.push(1); stack.push(2); stack.addAll(List.of(3, 4));
        assert stack.pop() == 4 && stack.peek() == 3 && !stack.empty() && digits(stack) == 123;
        Collections.reverse(stack);
        assert digits(stack) == 321;
        Deque<Integer> deque = new ArrayDeque<>();
        deque.push(1); deque.push(2); deque.offer(3); deque.add(0);
        assert deque.remove(0) && deque.peekLast() == 3 && deque.pop() == 2 && deque.pollLast() == 3;
        Queue<Integer> queue = new LinkedList<>(deque);
        assert queue.poll() == 1 && queue.poll() == null && queue.peek() == null;
        try { queue.remove(); assert false; } catch (NoSuchElementException e) { stack.clear(); }
        try { stack.pop(); assert false; } catch (EmptyStackException e) { assert stack.empty(); }
        Map<Integer, String> names = new Lists().names;
        names.put(1, "uno");
        assert names.get(1).equals("uno") && names.get(2) == null && names.get(-1) == null;
        assert names.containsKey(3) && !names.containsKey(0) && names.getOrDefault(9, "x").equals("x");
    }

    static void arrays() {
        int[] a = new int[4];
        Arrays.fill(a, 7);
        Arrays.fill(a, 1, 3, 2);
        assert a[0] == 7 && a[2] == 2 && a[3] == 7;
        Arrays.setAll(a, k -> { if (k == 0) return 9; int twice = 2 * k; return twice; });
        System.arraycopy(a, 0, a, 1, 3);
        assert a[1] == 9 && a[2] == 2 && a[3] == 4 && Arrays.copyOf(a, 6)[5] == 0 && Arrays.copyOf(a, 2)[1] == 9;
        System.arraycopy(a, 2, a, 1, 2);
        assert a[1] == 2 && a[2] == 4;
        int[] b = {5, 1, 4, 1, 3};
        Arrays.sort(b);
        assert digits(Arrays.stream(b).boxed().toList()) == 11345;
    }

    static void streams() {
        int[] a = {3, 8, 5};
        assert Arrays.stream(a).max().getAsInt() == 8 && Arrays.stream(a).filter(x -> x > 9).min().orElse(-1) == -1;
        assert IntStream.range(0, 3).anyMatch(k -> a[k] == 8) && !IntStream.range(0, 9).allMatch(k -> a[k] < 8);
        assert IntStream.of(a).noneMatch(x -> x == 0) && IntStream.rangeClosed(1, 3).map(k -> k * k).sum() == 14;
        assert Arrays.stream(a).filter(Lists::isOdd).count() == 2 && Arrays.stream(a).reduce(0, Math::max) == 8;
        OptionalInt first = IntStream.range(0, 3).filter(k -> a[k] > 3).findFirst();
        assert first.isPresent() && first.getAsInt() == 1;
        IntStream.range(0, 3).forEach(k -> { if (k == 1) return; a[k] = 0; });
        assert digits(Arrays.stream(a).boxed().collect(Collectors.toList())) == 80;
        AtomicInteger[] cells = IntStream.range(0, 3).mapToObj(AtomicInteger::new).toArray(AtomicInteger[]::new);
        assert Arrays.stream(cells).mapToInt(AtomicInteger::get).max().orElse(0) == 2;
        assert cells[1].accumulateAndGet(4, Integer::sum) == 5;
        List<Ticket> tickets = Stream.of(new Integer[] {2, 6, 4}).map(Ticket::new).toList();
        assert Collections.max(tickets).number == 6 && tickets.stream().mapToInt(Ticket::number).toArray()[2] == 4;
        assert tickets.stream().map(t -> t.number).min(Integer::compare).get() == 2;
        assert tickets.stream().min(Comparator.comparingInt(t -> -t.number)).get().number == 6;
        assert Collections.min(tickets, Comparator.naturalOrder()).number == 2;
        List<Ticket> again = new ArrayList<>();
        tickets.forEach(again::add);
        assert again.indexOf(tickets.get(2)) == 2;
    }

    public static void main(String[] args) {
        lists();
        queuesAndMaps();
        arrays();
        streams();
    }
}
