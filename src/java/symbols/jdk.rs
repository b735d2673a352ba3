//! Tells a class of Java's own that the library lacks from one whose file is missing.

use crate::java::syntax::tree::{Import, Name};
use crate::source::Diagnostic;

/// Classes that a file may use without naming them in an import, by package.
const CLASSES: [(&str, &str); 6] = [
    ("java.lang", "Class ClassLoader Number Process ProcessBuilder Runtime StrictMath ThreadGroup Void"),
    ("java.io", "BufferedReader BufferedWriter File FileReader FileWriter InputStream OutputStream PrintWriter"),
    (
        "java.util",
        "BitSet Calendar Comparator Date EnumMap EnumSet HashSet IdentityHashMap Iterator LinkedHashSet \
         ListIterator PriorityQueue Scanner Set SortedSet Timer TreeSet UUID WeakHashMap",
    ),
    (
        "java.util.concurrent",
        "ArrayBlockingQueue BlockingQueue CompletableFuture ConcurrentLinkedDeque ConcurrentLinkedQueue \
         ConcurrentSkipListMap ConcurrentSkipListSet CopyOnWriteArraySet CountDownLatch CyclicBarrier Exchanger \
         ExecutorService Executors Future LinkedBlockingDeque LinkedBlockingQueue Phaser PriorityBlockingQueue \
         SynchronousQueue",
    ),
    ("java.util.concurrent.atomic", "AtomicMarkableReference AtomicStampedReference LongAccumulator LongAdder"),
    ("java.util.concurrent.locks", "AbstractQueuedSynchronizer ReadWriteLock ReentrantReadWriteLock StampedLock"),
];

/// Likewise those that the library has, and that a course may well write again under the same name.
const MODELLED: [(&str, &str); 5] = [
    ("java.lang", "Boolean Enum Exception Integer Long Math Object Runnable String System Thread ThreadLocal"),
    ("java.util", "ArrayDeque ArrayList Arrays Deque HashMap LinkedList List Map Optional Queue Random Stack Vector"),
    ("java.util.concurrent", "Callable ConcurrentHashMap Executor Semaphore ThreadLocalRandom TimeUnit"),
    ("java.util.concurrent.atomic", "AtomicBoolean AtomicInteger AtomicIntegerArray AtomicLong AtomicReference"),
    ("java.util.concurrent.locks", "Condition Lock LockSupport ReentrantLock"),
];

/// Whether the name is that of a class of Java's own, in a file with these imports.
pub(in crate::java) fn has(class: &str, imports: &[Import]) -> bool {
    if let Some(import) = imports.iter().find(|it| it.names(class)) {
        return is_package(&import.path);
    }
    is_listed(class, imports, &CLASSES)
        || is_listed(class, imports, &MODELLED)
        || super::reporting::is_imported(class, imports)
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
