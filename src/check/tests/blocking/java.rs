//! A sketch as Java. The style changes where the variables live and how threads are made, and never the meaning.

use super::sketch::{Act, Lock, Shape, Sketch, Statement, Test, Variable};

const IMPORTS: &str = "import java.util.concurrent.*;\nimport java.util.concurrent.locks.*;\n";
const CHECKED: [&str; 2] = ["InterruptedException", "BrokenBarrierException"];

pub fn text(sketch: &Sketch, style: u64) -> String {
    let writer = Writer { style };
    let (code, modifier) = match &sketch.shape {
        Shape::Lock { entry, exit, .. } => (writer.method("lock", entry) + &writer.method("unlock", exit), ""),
        Shape::Program { workers, main } => {
            let (mut methods, mut threads) = (String::new(), String::new());
            for (id, worker) in workers.iter().enumerate() {
                methods += &format!("static {}", writer.method(&format!("work{id}"), &worker.body));
                let handler = writer.block(&worker.handler, 0);
                let run = format!("{{ try {{ work{id}(); }} catch ({} e) {handler} }}", CHECKED.join(" | "));
                threads += &match style / 3 % 2 {
                    0 => format!("  Thread t{id} = new Thread(() -> {run});\n"),
                    _ => format!("  Thread t{id} = new Thread() {{ public void run() {run} }};\n"),
                };
                threads.extend(worker.is_daemon.then(|| format!("  t{id}.setDaemon(true);\n")));
            }
            let main = writer.block(main, 0);
            (
                format!("{methods}public static void main(String[] args) throws Exception {{\n{threads}  {main}\n}}\n"),
                "static ",
            )
        }
    };
    let Sketch { is_fair, permits: [first, second], latch, queue_capacity, .. } = sketch;
    let fields = [
        ("x", "int x;".to_owned()),
        ("y", "int y;".to_owned()),
        ("v", "volatile int v;".to_owned()),
        ("w", "volatile int w;".to_owned()),
        ("cells", "final int[] cells = new int[2];".to_owned()),
        ("box", "class Box { int a, b; volatile int c, d; } final STATIC Box box = new Box();".to_owned()),
        ("m0", "final Object m0 = new Object();".to_owned()),
        ("m1", "final Object m1 = new Object();".to_owned()),
        ("mutex", format!("final ReentrantLock mutex = new ReentrantLock({is_fair});")),
        ("ready", "final Condition ready = mutex.newCondition();".to_owned()),
        ("both", format!("final ReadWriteLock both = new ReentrantReadWriteLock({is_fair});")),
        ("s0", format!("final Semaphore s0 = new Semaphore({first}, {is_fair});")),
        ("s1", format!("final Semaphore s1 = new Semaphore({second}, {is_fair});")),
        ("latch", format!("final CountDownLatch latch = new CountDownLatch({latch});")),
        ("barrier", "final CyclicBarrier barrier = new CyclicBarrier(2);".to_owned()),
        ("queue", format!("final BlockingQueue<Integer> queue = new ArrayBlockingQueue<>({queue_capacity});")),
    ];
    let has = |name: &str| code.split(|c: char| !c.is_alphanumeric()).any(|word| word == name);
    let used = fields.iter().filter(|(name, _)| has(name) || (*name == "mutex" && has("ready")));
    let fields: String = used.map(|(_, field)| format!("{modifier}{}\n", field.replace("STATIC ", modifier))).collect();
    format!("{IMPORTS}class Sample {{\n{fields}{code}}}\n")
}

struct Writer {
    style: u64,
}

impl Writer {
    fn method(&self, name: &str, body: &[Statement]) -> String {
        format!("void {name}() throws {}\n  {}\n", CHECKED.join(", "), self.block(body, 0))
    }

    fn variable(&self, variable: Variable) -> &'static str {
        let names = [["x", "y", "v", "w"], ["cells[0]", "cells[1]", "v", "w"], ["box.a", "box.b", "box.c", "box.d"]];
        names[self.style as usize % 3][variable]
    }

    fn test(&self, Test { variable, is_equal, value }: Test) -> String {
        format!("{} {} {value}", self.variable(variable), if is_equal { "==" } else { "!=" })
    }

    fn block(&self, body: &[Statement], depth: usize) -> String {
        format!("{{ {}}}", body.iter().map(|it| self.statement(it, depth + 1) + " ").collect::<String>())
    }

    fn statement(&self, statement: &Statement, depth: usize) -> String {
        let block = |body| self.block(body, depth);
        let then_unlock = |lock, body| format!("try {} finally {{ {}.unlock(); }}", block(body), name(lock));
        match statement {
            Statement::Do(act) => self.act(*act) + ";",
            Statement::Assign { to, from } => format!("{} = {};", self.variable(*to), self.variable(*from)),
            Statement::Increment(variable) => format!("{0} = ({0} + 1) % 3;", self.variable(*variable)),
            Statement::TakeItem(variable) => format!("{} = queue.take();", self.variable(*variable)),
            Statement::Assert(test) => format!("assert {};", self.test(*test)),
            Statement::If(test, body) => format!("if ({}) {}", self.test(*test), block(body)),
            Statement::While(test, body) => format!("while ({}) {}", self.test(*test), block(body)),
            Statement::Holding(lock @ Lock::Monitor(_), body) => {
                format!("synchronized ({}) {}", name(*lock), block(body))
            }
            Statement::Holding(lock, body) => format!("{}.lock(); {}", name(*lock), then_unlock(*lock, body)),
            Statement::IfFree(lock, body) => format!("if ({}.tryLock()) {}", name(*lock), then_unlock(*lock, body)),
            Statement::Twice(body) => format!("for (int k{depth} = 0; k{depth} < 2; k{depth}++) {}", block(body)),
            Statement::Forever(body) => format!("while (true) {}", block(body)),
        }
    }

    fn act(&self, act: Act) -> String {
        let all = |is_for_all| if is_for_all { "All" } else { "" };
        match act {
            Act::Set(variable, value) => format!("{} = {value}", self.variable(variable)),
            Act::Lock(lock) => format!("{}.lock()", name(lock)),
            Act::Unlock(lock) => format!("{}.unlock()", name(lock)),
            Act::Wait { lock: Lock::Reentrant, is_timed: true } => "ready.await(1, TimeUnit.SECONDS)".to_owned(),
            Act::Wait { lock: Lock::Reentrant, is_timed: false } => "ready.await()".to_owned(),
            Act::Wait { lock, is_timed } => format!("{}.wait({})", name(lock), if is_timed { "10" } else { "" }),
            Act::Notify { lock: Lock::Reentrant, is_for_all } => format!("ready.signal{}()", all(is_for_all)),
            Act::Notify { lock, is_for_all } => format!("{}.notify{}()", name(lock), all(is_for_all)),
            Act::Acquire(which) => format!("s{which}.acquire()"),
            Act::Release(which) => format!("s{which}.release()"),
            Act::CountDown => "latch.countDown()".to_owned(),
            Act::AwaitLatch => "latch.await()".to_owned(),
            Act::AwaitBarrier => "barrier.await()".to_owned(),
            Act::PutItem(item) => format!("queue.put({item})"),
            Act::Park => "LockSupport.park()".to_owned(),
            Act::Unpark(thread) => format!("LockSupport.unpark(t{thread})"),
            Act::Interrupt(thread) => format!("t{thread}.interrupt()"),
            Act::Start(thread) => format!("t{thread}.start()"),
            Act::Join(thread) => format!("t{thread}.join()"),
        }
    }
}

fn name(lock: Lock) -> &'static str {
    match lock {
        Lock::Monitor(which) => ["m0", "m1"][which],
        Lock::Reentrant => "mutex",
        Lock::Read => "both.readLock()",
        Lock::Write => "both.writeLock()",
    }
}
