//! Tells a class of Java's own that the library lacks from one whose file is missing.

use crate::java::syntax::tree::{Import, Name};
use crate::source::Diagnostic;

/// Classes that a file may use without naming them in an import, by package. The library has some.
const CLASSES: [(&str, &str); 6] = [
    (
        "java.lang",
        "Boolean Class ClassLoader Enum Exception Integer Iterable Long Math Number Object Process ProcessBuilder \
         Runnable Runtime StrictMath String System Thread ThreadGroup ThreadLocal Void",
    ),
    ("java.io", "BufferedReader InputStream InputStreamReader"),
    (
        "java.util",
        "ArrayDeque ArrayList Arrays BitSet Collection Collections Comparator Deque EnumMap EnumSet HashMap HashSet \
         IdentityHashMap Iterator LinkedHashSet LinkedList List ListIterator Map Optional PriorityQueue Queue Random \
         Scanner Set SortedSet Stack Timer TimerTask TreeSet Vector WeakHashMap",
    ),
    (
        "java.util.concurrent",
        "ArrayBlockingQueue BlockingQueue Callable CompletableFuture ConcurrentHashMap ConcurrentLinkedDeque \
         ConcurrentLinkedQueue ConcurrentSkipListMap ConcurrentSkipListSet CopyOnWriteArraySet CountDownLatch \
         CyclicBarrier DelayQueue Exchanger Executor ExecutorService Executors Future LinkedBlockingDeque \
         LinkedBlockingQueue Phaser PriorityBlockingQueue RecursiveAction RecursiveTask ScheduledExecutorService \
         Semaphore SynchronousQueue ThreadLocalRandom TimeUnit",
    ),
    (
        "java.util.concurrent.atomic",
        "AtomicBoolean AtomicInteger AtomicIntegerArray AtomicLong AtomicMarkableReference AtomicReference \
         AtomicStampedReference LongAccumulator LongAdder",
    ),
    (
        "java.util.concurrent.locks",
        "AbstractQueuedSynchronizer Condition Lock LockSupport ReadWriteLock ReentrantLock ReentrantReadWriteLock \
         StampedLock",
    ),
];

/// Whether the name is that of a class of Java's own, in a file with these imports.
pub(in crate::java) fn has(class: &str, imports: &[Import]) -> bool {
    if let Some(import) = imports.iter().find(|it| it.names(class)) {
        return is_package(&import.path);
    }
    is_listed(class, imports, &CLASSES) || super::reporting::is_imported(class, imports)
}

/// Whether the table has the class under `java.lang`, or under a package that is imported whole.
pub(super) fn is_listed(class: &str, imports: &[Import], table: &[(&str, &str)]) -> bool {
    let is_open = |package: &str| {
        let opens = |it: &Import| it.is_wildcard && it.path.iter().map(|it| it.text.as_str()).eq(package.split('.'));
        package == "java.lang" || imports.iter().any(opens)
    };
    table.iter().any(|(package, classes)| is_open(package) && classes.split(' ').any(|it| it == class))
}

pub(in crate::java) fn is_package(path: &[Name]) -> bool {
    path.first().is_some_and(|root| ["java", "javax", "jdk", "sun"].contains(&root.text.as_str()))
}

pub(super) fn refusal(class: &Name) -> Diagnostic {
    let way_round = "declare it in this file, or use variables, arrays and the `Atomic…` classes in its place";
    Diagnostic::unsupported(&format!("Java's class `{}`", class.text), class.span, way_round)
}
