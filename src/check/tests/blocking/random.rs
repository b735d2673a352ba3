//! Random sketches. Each keeps to a few primitives and variables, so that its threads meet on them.

use fastrand::Rng;

use super::sketch::Statement::{self, *};
use super::sketch::{Act, Lock, Shape, Sketch, Test, VARIABLES, Variable, Worker};

#[derive(Clone, Copy, PartialEq)]
enum Theme {
    Mutex(Lock),
    WaitSet(Lock),
    Semaphore(usize),
    Latch,
    Barrier,
    Queue,
    Spin,
    Park,
}

const THEMES: &[Theme] = &[
    Theme::Mutex(Lock::Monitor(0)),
    Theme::Mutex(Lock::Monitor(1)),
    Theme::Mutex(Lock::Reentrant),
    Theme::Mutex(Lock::Write),
    Theme::WaitSet(Lock::Monitor(0)),
    Theme::WaitSet(Lock::Monitor(0)),
    Theme::WaitSet(Lock::Reentrant),
    Theme::WaitSet(Lock::Reentrant),
    Theme::Semaphore(0),
    Theme::Semaphore(1),
    Theme::Latch,
    Theme::Barrier,
    Theme::Queue,
    Theme::Spin,
    Theme::Park,
];

pub fn program(seed: u64) -> Sketch {
    let mut dice = Dice::new(seed);
    let (count, has_endless_loops) = (dice.pick(&[2, 2, 3]), dice.one_in(3));
    let mut bodies = vec![Vec::new(); count + 1];
    for _ in 0..dice.rng.usize(1..=3) {
        // Mostly both halves, in two threads: with one alone nearly every program would deadlock.
        let first = dice.rng.usize(..count);
        let second = (first + dice.rng.usize(1..=count)) % (count + 1);
        for (thread, half) in [first, second].into_iter().zip(dice.meeting(first)) {
            let is_main_only = matches!(half[..], [Do(Act::Unpark(_))]);
            bodies[if is_main_only { count } else { thread }].extend(half);
        }
    }
    for body in &mut bodies {
        if body.is_empty() || dice.one_in(3) {
            body.insert(dice.rng.usize(..=body.len()), dice.access());
        }
    }
    let mut main = bodies.pop().unwrap();
    if count == 3 && dice.one_in(3) {
        bodies[2] = bodies[0].clone();
    }
    main.retain(|it| !has_timed_wait(it));
    let mut started = 0;
    for thread in 0..count {
        // A fault before the first start is refused, and so gives no verdict.
        let may_precede = |it| if thread == 0 { matches!(it, &Do(Act::Set(..)) | Increment(_)) } else { !may_wait(it) };
        started += usize::from(main.get(started).is_some_and(may_precede) && dice.one_in(2));
        match main.get_mut(started) {
            Some(Holding(_, body)) if thread + 1 == count && dice.one_in(2) => body.insert(0, Do(Act::Start(thread))),
            _ => main.insert(started, Do(Act::Start(thread))),
        }
        started += 1;
    }
    if dice.one_in(3) {
        main.insert(dice.rng.usize(started..=main.len()), Do(Act::Interrupt(dice.rng.usize(..count))));
    }
    main.extend((0..count).filter(|_| !dice.one_in(4)).map(|thread| Do(Act::Join(thread))));
    main.extend(dice.one_in(2).then(|| Assert(dice.claim())));
    let worker = |body| Worker {
        body: match dice.rng.u8(..6) {
            0..4 if has_endless_loops => vec![Forever(body)],
            4 => vec![Twice(body)],
            _ => body,
        },
        handler: Vec::from_iter(dice.one_in(2).then(|| dice.access())),
        is_daemon: dice.one_in(6),
    };
    let workers = bodies.into_iter().map(worker).collect();
    dice.sketch(Shape::Program { workers, main }, &[0, 0, 1])
}

pub fn lock(seed: u64) -> Sketch {
    let mut dice = Dice::new(seed);
    let (mut entry, mut exit) = dice.way_in_and_out();
    if dice.one_in(3) {
        let (inner_entry, inner_exit) = dice.way_in_and_out();
        entry.extend(inner_entry);
        exit.splice(if dice.one_in(2) { 0..0 } else { exit.len()..exit.len() }, inner_exit);
    }
    for code in [&mut entry, &mut exit] {
        if dice.one_in(4) {
            code.insert(dice.rng.usize(..=code.len()), dice.access());
        }
    }
    let threads = dice.pick(&[2, 2, 3]);
    dice.sketch(Shape::Lock { threads, entry, exit }, &[1, 1, 1, 2])
}

/// A `main` that sleeps may stay there, which the interpreter does not know.
fn has_timed_wait(statement: &Statement) -> bool {
    match statement {
        If(_, body) | While(_, body) | Holding(_, body) => body.iter().any(has_timed_wait),
        other => matches!(other, Do(Act::Wait { is_timed: true, .. })),
    }
}

fn may_wait(statement: &Statement) -> bool {
    match statement {
        If(_, body) | Holding(_, body) => body.iter().any(may_wait),
        Do(act) => !matches!(act, Act::Set(..) | Act::Notify { .. } | Act::Release(_) | Act::CountDown),
        While(..) | TakeItem(_) => true,
        _ => false,
    }
}

struct Dice {
    rng: Rng,
    themes: [Theme; 2],
    variables: [Variable; 2],
}

impl Dice {
    fn new(seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let themes = [(); 2].map(|()| THEMES[rng.usize(..THEMES.len())]);
        Self { themes, variables: [(); 2].map(|()| rng.usize(..VARIABLES)), rng }
    }

    fn sketch(&mut self, shape: Shape, permits: &[u8]) -> Sketch {
        let (is_fair, permits) = (self.one_in(3), [self.pick(permits), 1]);
        Sketch { shape, is_fair, permits, latch: self.pick(&[1, 1, 2]), queue_capacity: self.pick(&[1, 1, 2]) }
    }

    fn one_in(&mut self, ways: u8) -> bool {
        self.rng.u8(..ways) == 0
    }

    fn pick<T: Copy>(&mut self, all: &[T]) -> T {
        all[self.rng.usize(..all.len())]
    }

    fn variable(&mut self) -> Variable {
        self.variables[self.rng.usize(..2)]
    }

    fn claim(&mut self) -> Test {
        Test { variable: self.variable(), is_equal: false, value: self.pick(&[0, 1, 1, 2, 2, 2, 2]) }
    }

    fn access(&mut self) -> Statement {
        match self.rng.u8(..8) {
            0..2 => Do(Act::Set(self.variable(), self.rng.u8(..3))),
            2..4 => Increment(self.variable()),
            4 => Assign { to: self.variable(), from: self.rng.usize(..VARIABLES) },
            5 => If(self.claim(), vec![Do(Act::Set(self.variable(), self.rng.u8(..3)))]),
            _ => Assert(self.claim()),
        }
    }

    /// The code of the thread `waiter`, and that of the thread which lets it go on.
    fn meeting(&mut self, waiter: usize) -> [Vec<Statement>; 2] {
        let variable = self.variable();
        let (is_unset, set) = (Test { variable, is_equal: true, value: 0 }, Do(Act::Set(variable, 1)));
        let (wait, signal) = match self.themes[self.rng.usize(..2)] {
            Theme::Mutex(lock) => return [(); 2].map(|()| vec![self.section(lock)]),
            Theme::Semaphore(1) => {
                return [(); 2].map(|()| vec![Do(Act::Acquire(1)), self.access(), Do(Act::Release(1))]);
            }
            Theme::Park => return [vec![self.guarded(is_unset, Act::Park)], vec![Do(Act::Unpark(waiter))]],
            Theme::WaitSet(lock) => {
                let wait = Act::Wait { lock, is_timed: self.one_in(8) };
                let mut waiting = vec![self.guarded(is_unset, wait)];
                waiting.extend(self.one_in(2).then_some(Assert(Test { is_equal: false, ..is_unset })));
                waiting.extend(self.one_in(2).then_some(Do(Act::Set(variable, 0))));
                let notify = Do(Act::Notify { lock, is_for_all: self.one_in(2) });
                let signal = match self.rng.u8(..12) {
                    0 => vec![set, notify],
                    1 => vec![Holding(lock, vec![set])],
                    2 => vec![set, Holding(lock, vec![notify])],
                    _ => vec![Holding(lock, vec![set, notify])],
                };
                (Holding(lock, waiting), signal)
            }
            Theme::Semaphore(which) => (Do(Act::Acquire(which)), vec![Do(Act::Release(which))]),
            Theme::Latch => (Do(Act::AwaitLatch), vec![Do(Act::CountDown)]),
            Theme::Barrier => (Do(Act::AwaitBarrier), vec![Do(Act::AwaitBarrier)]),
            Theme::Queue => (TakeItem(variable), vec![Do(Act::PutItem(self.rng.u8(..3)))]),
            Theme::Spin => {
                let body = match self.rng.u8(..6) {
                    0 => vec![self.access()],
                    1 => vec![Twice(vec![self.access()])],
                    2 => vec![self.section(Lock::Monitor(0))],
                    _ => Vec::new(),
                };
                (While(is_unset, body), vec![if self.one_in(4) { If(self.claim(), vec![set]) } else { set }])
            }
        };
        let mut halves = [vec![wait], signal];
        if self.one_in(2) {
            halves[0].push(self.access());
            halves[1].insert(0, self.access());
        }
        if self.one_in(8) {
            halves[0] = vec![Holding(Lock::Monitor(1), halves[0].clone())];
            halves[1].insert(0, self.section(Lock::Monitor(1)));
        }
        halves
    }

    fn guarded(&mut self, test: Test, wait: Act) -> Statement {
        match self.rng.u8(..8) {
            0 => Do(wait),
            1..3 => If(test, vec![Do(wait)]),
            _ => While(test, vec![Do(wait)]),
        }
    }

    fn section(&mut self, lock: Lock) -> Statement {
        let lock = if lock == Lock::Write && self.one_in(2) { Lock::Read } else { lock };
        let inner = self.pick(&[lock, Lock::Monitor(0), Lock::Monitor(1), Lock::Reentrant, Lock::Write]);
        let body = vec![if self.one_in(3) { self.section(inner) } else { self.access() }];
        if !matches!(lock, Lock::Monitor(_)) && self.one_in(5) { IfFree(lock, body) } else { Holding(lock, body) }
    }

    fn way_in_and_out(&mut self) -> (Vec<Statement>, Vec<Statement>) {
        let variable = self.variable();
        let is_busy = Test { variable, is_equal: true, value: 1 };
        let [take, free] = [1, 0].map(|value| Do(Act::Set(variable, value)));
        let (entry, exit) = match self.pick(THEMES) {
            Theme::Mutex(Lock::Monitor(which)) => {
                return (vec![While(is_busy, Vec::new()), Holding(Lock::Monitor(which), vec![take])], vec![free]);
            }
            Theme::Mutex(lock) => (Do(Act::Lock(lock)), Do(Act::Unlock(lock))),
            Theme::WaitSet(lock) => {
                let wait = Act::Wait { lock, is_timed: self.one_in(8) };
                let notify = Do(Act::Notify { lock, is_for_all: self.one_in(2) });
                let exit = if self.one_in(8) { vec![free] } else { vec![free, notify] };
                (Holding(lock, vec![self.guarded(is_busy, wait), take]), Holding(lock, exit))
            }
            Theme::Queue => (Do(Act::PutItem(0)), TakeItem(variable)),
            Theme::Semaphore(which) => (Do(Act::Acquire(which)), Do(Act::Release(which))),
            _ => return self.way_in_and_out(),
        };
        (vec![entry], vec![exit])
    }
}
