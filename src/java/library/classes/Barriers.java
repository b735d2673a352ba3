class CountDownLatch {
    private volatile int count;

    CountDownLatch(int count) {
        if (count < 0) throw new IllegalArgumentException();
        this.count = count;
    }

    long getCount() { return count; }

    void countDown() {
        atomic { if (count > 0) count--; }
        $handover();
    }

    void await() {
        $markJoin();
        atomic {
            $checkInterrupt();
            if (count > 0) $block("Arrival", this, null);
        }
    }

    boolean await(long time, TimeUnit unit) {
        Thread.sleep(time);
        return count == 0;
    }
}

class CyclicBarrier {
    final int $parties;
    final Runnable $action;
    /** It is full while the last to arrive runs the action. */
    private volatile Object waiting;
    /** Those who were waiting when it broke, and have yet to learn that. */
    volatile Object $let_down;
    volatile boolean $broken;

    CyclicBarrier(int parties) { this(parties, null); }

    CyclicBarrier(int parties, Runnable action) {
        if (parties <= 0) throw new IllegalArgumentException();
        $parties = parties;
        $action = action;
    }

    int getParties() { return $parties; }
    int getNumberWaiting() { return $count(waiting) % $parties; }
    boolean isBroken() { return $broken; }
    int await() { return $await(false); }
    int await(long time, TimeUnit unit) { return $await(true); }

    void reset() {
        atomic {
            $break();
            $broken = false;
        }
    }

    void $break() {
        $let_down = $union($let_down, waiting);
        waiting = null;
        $broken = true;
    }

    int $await(boolean isTimed) {
        int stillToCome;
        atomic {
            if ($broken) throw new BrokenBarrierException();
            stillToCome = $parties - 1 - $count(waiting);
            if (stillToCome < 0) $block("Arrival", this, null);
            if (Thread.$isInterrupted()) {
                $break();
                $checkInterrupt();
            }
            waiting = stillToCome == 0 && $action == null ? null : $union(waiting, $me());
        }
        if (stillToCome > 0) $awaitOthers(isTimed);
        else if ($action != null) $runAction();
        $handover();
        $waited();
        return stillToCome;
    }

    /** One that throws breaks the barrier. */
    void $runAction() {
        boolean hasRun = false;
        try {
            $action.run();
            hasRun = true;
        } finally {
            atomic {
                waiting = hasRun ? null : $without(waiting, $me());
                if (!hasRun) $break();
            }
        }
    }

    void $awaitOthers(boolean isTimed) {
        atomic {
            if ($contains(waiting, $me())) {
                if ($count(waiting) == $parties || !(isTimed || Thread.$isInterrupted())) $block("Arrival", this, null);
                waiting = $without(waiting, $me());
                $break();
                $checkInterrupt();
                throw new TimeoutException();
            } else if ($contains($let_down, $me())) {
                $let_down = $without($let_down, $me());
                throw new BrokenBarrierException();
            }
        }
    }
}

class Exchanger<V> {
    /** 0 when it is free, 1 with an offer, 2 with the answer to it. */
    volatile int $stage;
    private volatile V item;

    V exchange(V given) {
        $handover();
        atomic {
            $checkInterrupt();
            if ($stage == 2) $block("Arrival", this, null);
            V offered = item;
            item = given;
            $stage = $stage == 0 ? 1 : 2;
            if ($stage == 2) return offered;
        }
        atomic {
            V answer = item;
            boolean isAnswered = $stage == 2;
            if (!isAnswered && !Thread.$isInterrupted()) $block("Arrival", this, null);
            item = null;
            $stage = 0;
            if (!isAnswered) $checkInterrupt();
            return answer;
        }
    }
}
