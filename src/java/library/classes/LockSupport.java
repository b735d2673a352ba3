class LockSupport {
    static void park() {
        Thread me = Thread.currentThread();
        atomic {
            if (!me.$permit && !Thread.$isInterrupted()) {
                if ($isWaking()) me.$permit = true;
                $block("Signal", me, null);
            }
            me.$permit = false;
        }
    }

    static void park(Object blocker) { park(); }
    static void parkNanos(Object blocker, long nanos) { parkNanos(nanos); }
    static void parkUntil(long deadline) { parkNanos(deadline); }
    static void unpark(Thread thread) { if (thread != null) thread.$permit = true; }

    /** It may time out at once, so all that it does is to use up a permit. */
    static void parkNanos(long nanos) {
        $markSleep();
        if ($hasUnparks()) Thread.currentThread().$permit = false;
    }
}
