class Semaphore {
    private volatile int permits;
    /** One that starts with one permit is taken to be a mutex, so that taking it is no progress. */
    final boolean $fair, $isMutex;
    volatile Object $queue;

    Semaphore(int permits) { this(permits, false); }

    Semaphore(int permits, boolean fair) {
        this.permits = permits;
        $fair = fair || $fairLocks();
        $isMutex = permits == 1;
    }

    void acquire() { $acquire(1, true); }
    void acquire(int count) { $acquire(count, true); }
    void acquireUninterruptibly() { $acquire(1, false); }
    void acquireUninterruptibly(int count) { $acquire(count, false); }
    boolean tryAcquire() { return $try(1, true); }
    boolean tryAcquire(int count) { return $try(count, true); }
    boolean tryAcquire(long time, TimeUnit unit) { return tryAcquire(1, time, unit); }
    void release() { release(1); }
    int availablePermits() { return permits; }
    boolean isFair() { return $fair; }

    boolean tryAcquire(int count, long time, TimeUnit unit) {
        $checkInterrupt();
        return $try(count, !$fair);
    }

    void release(int count) {
        atomic { permits += count; }
        if ($isMutex) $forgetWait(); else $handover();
    }

    int drainPermits() {
        atomic {
            int drained = permits;
            permits = 0;
            return drained;
        }
    }

    boolean $try(int count, boolean mayBarge) {
        atomic {
            if (permits < count || !(mayBarge || $queue == null || $at($queue, 0) == $me())) return false;
            permits -= count;
        }
        if (!$isMutex) $handover();
        return true;
    }

    void $acquire(int count, boolean isInterruptible) {
        if (!$fair || !$takeOrQueue(count)) atomic {
            boolean givesUp = isInterruptible && Thread.$isInterrupted();
            if (!givesUp && !$try(count, !$fair)) $block("Permit", this, null);
            if ($fair) $queue = $without($queue, $me());
            if (givesUp) $checkInterrupt();
        }
        $waited();
    }

    boolean $takeOrQueue(int count) {
        atomic {
            if (!Thread.$isInterrupted() && $try(count, false)) return true;
            $queue = $append($queue, $me());
            return false;
        }
    }
}
