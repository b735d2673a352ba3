class Main {
    public static void main(String[] args) {
        boolean[] wants = new boolean[2];
        SetBeside.wants = wants;
        for (int k = 0; k < 2; k++) FilledBeside.cells[k] = new AtomicBoolean();
        ObjectSetBeside lock = new ObjectSetBeside();
        lock.gate = new AtomicBoolean();
        SetTwice.door = new AtomicBoolean();
        new Thread(() -> lock.lock()).start();
    }
}
