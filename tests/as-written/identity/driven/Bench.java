class Bench {
    public static void main(String[] args) {
        SetTwice.door = new AtomicBoolean(true);
    }

    static void prepare() {
        FilledElsewhere.slots[0] = new AtomicBoolean();
    }
}
