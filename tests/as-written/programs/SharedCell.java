// Expect: mutual-exclusion=holds deadlock-freedom=holds starvation-freedom=holds
class SharedCell {
    static class Cell {
        volatile int value;
        Cell(int value) { this.value = value; }
    }

    static final Cell[] wants = { new Cell(0), new Cell(0) };
    static final Cell last = new Cell(0), total = new Cell(0);

    static void lock(int me) {
        wants[me].value = 1;
        last.value = me;
        while (wants[1 - me].value == 1 && last.value == me) {}
    }

    static void unlock(int me) { wants[me].value = 0; }

    static void count(int me) {
        for (int k = 0; k < 100000; k++) {
            lock(me);
            total.value++;
            unlock(me);
        }
    }

    public static void main(String[] args) {
        new Thread(() -> count(0)).start();
        new Thread(() -> count(1)).start();
    }
}
