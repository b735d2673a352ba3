// Expect: mutual-exclusion=holds deadlock-freedom=violated
class SpinsInMonitor {
    private static boolean held;
    public static synchronized void lock() { while (held) {} held = true; }
    public static void unlock() { synchronized (SpinsInMonitor.class) { held = false; } }
}
