interface Runnable { void run(); }

/** A bare lock's harness fills in the first three fields itself, and starts no thread through this class. */
class Thread implements Runnable {
    static final int MIN_PRIORITY = 1, NORM_PRIORITY = 5, MAX_PRIORITY = 10;

    private int id;
    private long tid;
    private String name;
    Runnable $;
    boolean $daemon;
    volatile boolean $started, $finished, $interrupted, $permit;
    static volatile int $made, $unnamed, $starts;

    Thread() { this(null, null); }
    Thread(Runnable task) { this(task, null); }
    Thread(String name) { this(null, name); }

    Thread(Runnable task, String name) {
        $ = task;
        if ($isDriven()) {
            atomic { tid = $firstId() + $made++; }
            if (name == null) atomic { name = "Thread-" + $unnamed++; }
            $daemon = currentThread().$daemon;
        }
        if (name != null) this.name = name;
    }

    Thread(int mainId) {
        tid = mainId;
        name = "main";
    }

    static void $beginMain() { $setCurrent(new Thread(1)); }

    static void $body(Thread thread) {
        $setCurrent(thread);
        try { thread.run(); } finally { thread.$finished = true; }
    }

    public void run() { if ($ != null) $.run(); }

    void start() {
        if ($isDriven()) atomic {
            if ($started) throw new IllegalThreadStateException();
            $started = true;
            $markThread(name, $ == null ? this : $);
            $spawn($starts++, this, $daemon);
        } else $countStart(++$starts);
    }

    void join() {
        $markJoin();
        atomic {
            if ($started && !$finished) {
                $checkInterrupt();
                $block("End", this, null);
            }
        }
    }

    void join(long millis) { if (millis == 0) join(); else sleep(millis); }

    boolean isAlive() {
        $markJoin();
        if ($areLeftOut()) return false;
        atomic { return $started && !$finished; }
    }

    String getName() { return name; }
    void setName(String name) { this.name = name; }
    long getId() { return tid; }
    long threadId() { return tid; }
    int getPriority() { return NORM_PRIORITY; }
    static int activeCount() { return $unknown("the count of live threads"); }
    void setDaemon(boolean isDaemon) { $daemon = isDaemon; }
    boolean isDaemon() { return $daemon; }
    void interrupt() { if ($isDriven()) $interrupted = true; }
    boolean isInterrupted() { if ($canInterrupt()) return $interrupted; else return false; }

    static boolean interrupted() {
        if ($canInterrupt()) atomic {
            Thread me = currentThread();
            if (!me.$interrupted) return false;
            me.$interrupted = false;
            return true;
        } else return false;
    }

    static void $sleep() {
        $markSleep();
        $checkInterrupt();
    }

    static void $throwIfInterrupted() { if (interrupted()) throw new InterruptedException(); }
    static boolean $isInterrupted() { if ($hasInterrupts()) return currentThread().$interrupted; else return false; }
    static boolean holdsLock(Object object) { return $owner(object) == $me(); }
}

/** What `synchronized`, `wait` and `notify` do. Entering again needs no count: the caller keeps whether it was first. */
class $Monitor {
    static boolean enter(Object object) {
        atomic {
            if ($owner(object) == $me()) return false;
            if (takeOrQueue(object)) return true;
        }
        take(object);
        return true;
    }

    static void exit(Object object) { $setOwner(object, null); }

    static void await(Object object, boolean isTimed) {
        atomic {
            if ($owner(object) != $me()) throw new IllegalMonitorStateException();
            $checkInterrupt();
            $setWaitSet(object, $union($waitSet(object), $me()));
            $setOwner(object, null);
        }
        boolean isInterrupted = false, isTaken = false;
        atomic {
            if ($contains($waitSet(object), $me())) {
                isInterrupted = Thread.$isInterrupted();
                if (isTimed || isInterrupted || $isWaking()) wake(object, $me());
                if (!isTimed && !isInterrupted) $block("Signal", object, null);
            } else {
                take(object);
                isTaken = true;
            }
        }
        if (!isTaken) take(object);
        if (isInterrupted) $checkInterrupt();
    }

    static void signal(Object object, boolean isForAll) {
        atomic {
            if ($owner(object) != $me()) throw new IllegalMonitorStateException();
            Object waiting = $waitSet(object);
            if (waiting != null) wake(object, isForAll ? waiting : $at(waiting, any(0..$count(waiting) - 1)));
        }
    }

    /** The methods of a synchronised collection are each one step, which waits for its monitor. */
    static void awaitFree(Object object) {
        Object owner = $owner(object);
        if (owner != null && owner != $me()) $block("Lock", object, owner);
    }

    static void wake(Object object, Object threads) {
        $setWaitSet(object, $without($waitSet(object), threads));
        if ($fairLocks()) $setQueue(object, $append($queue(object), threads));
    }

    static boolean takeOrQueue(Object object) {
        if ($fairLocks()) {
            if ($owner(object) != null || $queue(object) != null) {
                $setQueue(object, $append($queue(object), $me()));
                return false;
            }
        }
        take(object);
        return true;
    }

    static void take(Object object) {
        atomic {
            Object owner = $owner(object);
            if (owner != null) $block("Lock", object, owner);
            if ($fairLocks()) {
                Object queue = $queue(object);
                if (queue != null && $at(queue, 0) != $me()) $block("Lock", object, null);
                $setQueue(object, $without(queue, $me()));
            }
            $setOwner(object, $me());
        }
    }
}

/** Boxes are held as their values. Java keeps one object for each small one, and this stands for it as a monitor. */
class $Box {
    static final $Box[] $boxes = new $Box[0];
    final Object value;

    $Box(Object value) { this.value = value; }

    static $Box of(Object value) {
        if ($isNumber(value) && ((long) value < -128 || (long) value > 127)) {
            $refuse("a monitor on a boxed number outside -128 to 127", "lock a `new Object()` instead");
        }
        atomic {
            fence();
            for ($Box box : $boxes) if (box.value == value) return box;
            $insert($boxes, $boxes.length, new $Box(value));
            return $boxes[$boxes.length - 1];
        }
    }
}
