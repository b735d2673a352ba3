// Expect: no-faults=violated
class WaitsOutside {
    private final Object gate = new Object();
    private boolean held;
    public synchronized void lock() throws InterruptedException { while (held) gate.wait(); held = true; }
    public synchronized void unlock() { held = false; }
}
