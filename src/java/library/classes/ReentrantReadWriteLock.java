interface ReadWriteLock {
    Lock readLock();
    Lock writeLock();
}

class ReentrantReadWriteLock implements ReadWriteLock {
    private final WriteLock write;
    private final ReadLock read;

    ReentrantReadWriteLock() { this(false); }

    ReentrantReadWriteLock(boolean fair) {
        write = new WriteLock(fair);
        read = new ReadLock(write);
    }

    public ReadLock readLock() { return read; }
    public WriteLock writeLock() { return write; }
    boolean isWriteLocked() { return write.isLocked(); }
    boolean isWriteLockedByCurrentThread() { return write.isHeldByCurrentThread(); }
    boolean hasQueuedThreads() { return $unknown("who is queued"); }
    int getQueueLength() { return $unknown("who is queued"); }
    int getReadLockCount() { return $unknown("the count of read locks"); }
    int getWriteHoldCount() { return write.getHoldCount(); }
    int getReadHoldCount() { return $ownCount(read); }

    static class WriteLock extends ReentrantLock {
        volatile Object readers;

        WriteLock(boolean fair) { super(fair); }

        boolean $isOpen() { return !isLocked() && readers == null; }
        Object $holders() { return $union(super.$holders(), readers); }
    }

    /** A fair one shares the writers' queue. */
    static class ReadLock implements Lock {
        final WriteLock $write;

        ReadLock(WriteLock write) { $write = write; }

        public void lock() { $acquire(false); }
        public void lockInterruptibly() { $acquire(true); }
        public boolean tryLock() { return $try(true); }
        public Condition newCondition() { throw new UnsupportedOperationException(); }

        public boolean tryLock(long time, TimeUnit unit) {
            $checkInterrupt();
            return $try(!$write.$fair);
        }

        public void unlock() {
            int holds = $ownCount(this);
            if (holds == 0) throw new IllegalMonitorStateException();
            $setOwnCount(this, holds - 1);
            if (holds == 1) atomic { $write.readers = $without($write.readers, $me()); }
        }

        boolean $try(boolean mayBarge) {
            int holds = $ownCount(this);
            if (holds == 0) atomic {
                boolean isNext = mayBarge || $write.$queue == null || $at($write.$queue, 0) == $me();
                if (!$write.isHeldByCurrentThread() && ($write.isLocked() || !isNext)) return false;
                $write.readers = $union($write.readers, $me());
            }
            $setOwnCount(this, holds + 1);
            return true;
        }

        void $acquire(boolean isInterruptible) {
            if ($write.$fair) atomic {
                if (isInterruptible) $checkInterrupt();
                if ($try(false)) return;
                $write.$queue = $append($write.$queue, $me());
            }
            atomic {
                boolean givesUp = isInterruptible && Thread.$isInterrupted();
                if (!givesUp && !$try(!$write.$fair)) $block("Lock", $write, $write.owner);
                if ($write.$fair) $write.$queue = $without($write.$queue, $me());
                if (givesUp) $checkInterrupt();
            }
        }
    }
}
