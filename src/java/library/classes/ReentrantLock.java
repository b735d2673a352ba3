interface Condition {
    void await();
    void awaitUninterruptibly();
    boolean await(long time, TimeUnit unit);
    long awaitNanos(long nanos);
    void signal();
    void signalAll();
}

/** How often a thread holds it is the thread's own business, and so is no shared state. */
class ReentrantLock implements Lock {
    private volatile Object owner;
    final boolean $fair;
    /** Those who want a fair lock, in order. */
    volatile Object $queue;

    ReentrantLock() { this(false); }
    ReentrantLock(boolean fair) { $fair = fair || $fairLocks(); }

    public void lock() { $acquire(false); }
    public void lockInterruptibly() { $acquire(true); }

    /** It barges even into a fair lock, as Java's does. */
    public boolean tryLock() { return $try(true); }

    public boolean tryLock(long time, TimeUnit unit) {
        $checkInterrupt();
        return $try(!$fair);
    }

    public void unlock() {
        int holds = getHoldCount();
        if (holds == 0) throw new IllegalMonitorStateException();
        $setOwnCount(this, holds - 1);
        if (holds == 1) owner = null;
    }

    public Condition newCondition() { return new $Condition(this); }
    int getHoldCount() { return $ownCount(this); }
    boolean isHeldByCurrentThread() { return getHoldCount() > 0; }
    boolean isLocked() { return owner != null; }
    boolean hasQueuedThreads() { return $unknown("who is queued"); }
    int getQueueLength() { return $unknown("who is queued"); }
    boolean isFair() { return $fair; }
    boolean hasWaiters(Condition condition) { return getWaitQueueLength(condition) > 0; }
    int getWaitQueueLength(Condition condition) { return $count((($Condition) condition).$wait_set); }

    boolean $isOpen() { return owner == null; }
    Object $holders() { return owner; }

    boolean $try(boolean mayBarge) {
        int holds = getHoldCount();
        if (holds == 0) atomic {
            if (!$isOpen() || (!mayBarge && $queue != null)) return false;
            owner = $me();
        }
        $setOwnCount(this, holds + 1);
        return true;
    }

    void $acquire(boolean isInterruptible) {
        int holds = getHoldCount();
        if (holds > 0 && isInterruptible) $checkInterrupt();
        if (holds == 0 && !$takeOrQueue(isInterruptible)) $take(isInterruptible);
        $setOwnCount(this, holds + 1);
    }

    boolean $takeOrQueue(boolean isInterruptible) {
        atomic {
            if ($fair && (!$isOpen() || $queue != null)) {
                $queue = $append($queue, $me());
                return false;
            }
            $take(isInterruptible);
            return true;
        }
    }

    void $take(boolean isInterruptible) {
        atomic {
            boolean givesUp = isInterruptible && Thread.$isInterrupted();
            if (!givesUp && (!$isOpen() || ($fair && $queue != null && $at($queue, 0) != $me()))) {
                $block("Lock", this, $holders());
            }
            if ($fair) $queue = $without($queue, $me());
            if (givesUp) $checkInterrupt();
            owner = $me();
        }
    }
}

class $Condition implements Condition {
    final ReentrantLock $lock;
    /** The longest waiter first. */
    volatile Object $wait_set;

    $Condition(ReentrantLock lock) { $lock = lock; }

    public void await() { $await(true, false); }
    public void awaitUninterruptibly() { $await(false, false); }
    public boolean await(long time, TimeUnit unit) { return $await(true, true); }
    public long awaitNanos(long nanos) { return $await(true, true) ? nanos : 0; }
    public void signal() { $signal(false); }
    public void signalAll() { $signal(true); }

    void $signal(boolean isForAll) {
        if (!$lock.isHeldByCurrentThread()) throw new IllegalMonitorStateException();
        atomic { if ($wait_set != null) $wake(isForAll ? $wait_set : $at($wait_set, 0)); }
    }

    void $wake(Object threads) {
        $wait_set = $without($wait_set, threads);
        if ($lock.$fair) $lock.$queue = $append($lock.$queue, threads);
    }

    /** Says whether it ended before its time was up. */
    boolean $await(boolean isInterruptible, boolean isTimed) {
        if (!$lock.isHeldByCurrentThread()) throw new IllegalMonitorStateException();
        atomic {
            if (isInterruptible) $checkInterrupt();
            $wait_set = $append($wait_set, $me());
            $lock.owner = null;
        }
        boolean isInterrupted;
        atomic {
            if (!$contains($wait_set, $me())) {
                $lock.$take(false);
                return true;
            }
            isInterrupted = isInterruptible && Thread.$isInterrupted();
            if (isTimed || isInterrupted || $isWaking()) $wake($me());
            if (!isTimed && !isInterrupted) $block("Signal", this, null);
        }
        $lock.$take(false);
        if (isInterrupted) $checkInterrupt();
        return false;
    }
}
