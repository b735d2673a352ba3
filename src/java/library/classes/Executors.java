interface Executor { void execute(Runnable task); }
interface ThreadFactory { Thread newThread(Runnable task); }

interface Future<V> {
    V get();
    V get(long time, TimeUnit unit);
    boolean isDone();
    boolean isCancelled();
    boolean cancel(boolean mayInterrupt);
}

interface ExecutorService extends Executor {
    void shutdown();
    List<Runnable> shutdownNow();
    boolean isShutdown();
    boolean isTerminated();
    boolean awaitTermination(long time, TimeUnit unit);

    default <T> Future<T> submit(Callable<T> task) { return $submit(new FutureTask<T>(task)); }
    default <T> Future<T> submit(Runnable task) { return $submit(new FutureTask<T>(task, null)); }
    default <T> Future<T> submit(Runnable task, T result) { return $submit(new FutureTask<T>(task, result)); }

    default <T> List<Future<T>> invokeAll(Collection<Callable<T>> tasks) {
        List<Future<T>> futures = new ArrayList<>();
        for (Callable<T> task : tasks) futures.add(submit(task));
        for (Future<T> future : futures) future.get();
        return futures;
    }

    default void close() {
        shutdown();
        awaitTermination(1, null);
    }

    default <T> Future<T> $submit(FutureTask<T> task) {
        execute(task);
        return task;
    }
}

class Executors {
    static ExecutorService newFixedThreadPool(int size) { return new ThreadPoolExecutor(size, null); }
    static ExecutorService newFixedThreadPool(int size, ThreadFactory factory) { return new ThreadPoolExecutor(size, factory); }
    static ExecutorService newSingleThreadExecutor() { return newFixedThreadPool(1); }

    /** It may reuse an idle thread, which only takes runs away. So each task gets a new one. */
    static ExecutorService newCachedThreadPool() { return new ThreadPoolExecutor(ThreadPoolExecutor.$UNLIMITED, null); }
    static ExecutorService newWorkStealingPool() { return newCachedThreadPool(); }
    static ExecutorService newVirtualThreadPerTaskExecutor() { return newCachedThreadPool(); }
}

/** As in Java, each task gets a new worker until the pool is full, and after that it waits in a queue. */
class ThreadPoolExecutor implements ExecutorService {
    static final int $UNLIMITED = -1;
    static volatile int $pools;

    final int $size;
    final String $prefix;
    final ThreadFactory $factory;
    private final Runnable[] tasks = new Runnable[0];
    final Thread[] $workers = new Thread[0];
    volatile int $worker_count;
    volatile boolean $shut_down;

    ThreadPoolExecutor(int size, ThreadFactory factory) {
        if (size == 0) throw new IllegalArgumentException();
        $size = size;
        $factory = factory;
        atomic { $prefix = "pool-" + ++$pools + "-thread-"; }
    }

    ThreadPoolExecutor(int size, int most, long time, TimeUnit unit, BlockingQueue<Runnable> queue) {
        this(size, null);
        if (queue.remainingCapacity() < Integer.MAX_VALUE) {
            $refuse("a pool with a bounded queue", "use `Executors.newFixedThreadPool`");
        }
    }

    public void execute(Runnable task) {
        int number;
        atomic {
            fence();
            if ($shut_down) throw new RejectedExecutionException();
            if ($worker_count == $size) {
                $insert(tasks, tasks.length, task);
                return;
            }
            number = ++$worker_count;
        }
        Runnable work = new $Worker(this, task);
        Thread worker = $factory == null ? new Thread(work, $prefix + number) : $factory.newThread(work);
        atomic {
            fence();
            $insert($workers, $workers.length, worker);
            $markThread(worker.name, task instanceof FutureTask ? ((FutureTask) task).$ : task);
            worker.start();
        }
    }

    int getPoolSize() { return $unknown("a pool's statistics"); }
    int getActiveCount() { return getPoolSize(); }
    long getTaskCount() { return getPoolSize(); }
    long getCompletedTaskCount() { return getPoolSize(); }
    public void shutdown() { $shut_down = true; }
    public boolean isShutdown() { return $shut_down; }

    public List<Runnable> shutdownNow() {
        List<Runnable> left = new ArrayList<>();
        atomic {
            fence();
            $shut_down = true;
            while (tasks.length > 0) left.add($takeTask());
            for (Thread worker : $workers) worker.interrupt();
        }
        return left;
    }

    public boolean isTerminated() {
        $markJoin();
        if ($areLeftOut()) return true;
        atomic {
            fence();
            for (Thread worker : $workers) if (!worker.$finished) return false;
            return $shut_down;
        }
    }

    /** Its time limit is a last resort, and is taken never to be reached while the tasks can still end. */
    public boolean awaitTermination(long time, TimeUnit unit) {
        if (!$shut_down) {
            Thread.sleep(time);
            return false;
        }
        atomic { if (!isTerminated()) $block("EndOrTimeout", this, null); }
        return true;
    }

    Runnable $takeTask() {
        Runnable task = tasks[0];
        $remove(tasks, 0);
        return task;
    }

    Runnable $next() {
        if ($size == $UNLIMITED) return null;
        atomic {
            fence();
            if (tasks.length > 0) {
                // An interrupt that was meant for the last task does not reach the next.
                Thread.interrupted();
                return $takeTask();
            }
            if (!$shut_down) $block("Task", this, null);
            return null;
        }
    }
}

/** Only for tasks that do not fork. With no size, it is taken to have a processor for each. */
class ForkJoinPool extends ThreadPoolExecutor {
    ForkJoinPool() { this($UNLIMITED); }
    ForkJoinPool(int size) { super(size, null); }
}

class $Worker implements Runnable {
    final ThreadPoolExecutor $pool;
    final Runnable $;

    $Worker(ThreadPoolExecutor pool, Runnable first) {
        $pool = pool;
        $ = first;
    }

    public void run() {
        for (Runnable task = $; task != null; task = $pool.$next()) {
            $outlive(task);
            $lap();
        }
    }

    /** An exception is still a fault, since nothing catches it, but the pool does not lose a worker by it. */
    static void $outlive(Runnable task) {
        try { task.run(); } finally { return; }
    }
}

/** An exception in its task is a fault, though Java would keep it for `get`. An interrupt only stops it. */
class FutureTask<V> implements Runnable, Future<V> {
    final Object $;
    final boolean $isCallable;
    private volatile V result;
    volatile boolean $done, $cancelled, $stopped;
    volatile Thread $runner;

    FutureTask(Callable<V> task) {
        $ = task;
        $isCallable = true;
    }

    FutureTask(Runnable task, V result) {
        $ = task;
        $isCallable = false;
        this.result = result;
    }

    public void run() {
        atomic {
            if ($cancelled) return;
            $runner = Thread.currentThread();
        }
        try {
            if ($isCallable) result = ((Callable<V>) $).call(); else ((Runnable) $).run();
        } catch (InterruptedException interrupt) {
            $stopped = true;
        } finally {
            $done = true;
        }
    }

    public boolean isCancelled() { return $cancelled; }

    public boolean isDone() {
        $markJoin();
        if ($areLeftOut()) return true;
        atomic { return $done || $cancelled; }
    }

    public V get() {
        atomic {
            if (!isDone()) {
                $checkInterrupt();
                $block("End", this, null);
            }
            if ($cancelled) throw new CancellationException();
            if ($hasInterrupts()) if ($stopped) throw new ExecutionException();
            return result;
        }
    }

    public V get(long time, TimeUnit unit) {
        Thread.sleep(time);
        if (!isDone()) throw new TimeoutException();
        return get();
    }

    public boolean cancel(boolean mayInterrupt) {
        atomic {
            if ($done || $cancelled) return false;
            $cancelled = true;
            if (mayInterrupt && $runner != null) $runner.interrupt();
            return true;
        }
    }
}
