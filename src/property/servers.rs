//! Which of the threads that no longer get on are stuck, and which may be left waiting.

use crate::machine::{Activity, Actor, Deed, Machine, Phase, State, Thread};
use crate::program::{Lap, Wait};

/// How many steps a thread that is woken may take to be back at its wait.
const STEPS_BACK_TO_WAIT: usize = 200;

/// What the threads do from some state on, a bit each.
#[derive(Clone, Copy, Default)]
pub(crate) struct Conduct {
    pub gets_on: u16,
    /// Those that take a step in which they are not blocked.
    pub moves: u16,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Standstill {
    pub stuck: Vec<usize>,
    /// Those that wait for work that will never come, which is no deadlock.
    pub servers: Vec<usize>,
}

impl Conduct {
    pub fn add(&mut self, thread: usize, facts: &crate::machine::Facts) {
        self.gets_on |= u16::from(facts.gets_on) << thread;
        self.moves |= u16::from(facts.blocked.is_none()) << thread;
    }
}

/// Whether the program has ended, though its daemons may not have.
pub(super) fn is_over<'a>(mut threads: impl Iterator<Item = &'a Thread> + Clone) -> bool {
    threads.clone().any(|thread| thread.activity == Activity::Exited)
        || threads.all(|thread| thread.is_daemon || matches!(thread.phase, Phase::Finished | Phase::Unborn))
}

impl Standstill {
    pub fn of(machine: &Machine, state: &State, conduct: Conduct) -> Self {
        let (all, program) = (0..machine.thread_count(), &machine.code.program);
        let thread = |index: usize| state.parts[index].thread();
        if is_over(all.clone().map(thread)) {
            return Self::default();
        }
        let wait = |index: usize| {
            let moves = machine.moves(Actor::step(index), state).ok().filter(|_| conduct.moves >> index & 1 == 0)?;
            moves.moves.first()?.event.facts.blocked
        };
        let main_rests =
            all.clone().any(|it| thread(it).phase == Phase::Remainder || wait(it) == Some(Wait::EndOrTimeout));
        let wait = |index: usize| wait(index).map(|wait| if wait == Wait::EndOrTimeout { Wait::End } else { wait });
        let is_endless = |index: usize| match thread(index).outermost_loop(machine.code) {
            Some(kind) => {
                kind == Lap::Endless || (kind == Lap::UntilStopped && (main_rests || thread(index).is_daemon))
            }
            None => matches!(thread(index).activity, Activity::Ticking(_)),
        };
        let live = || all.clone().filter(|&index| !thread(index).phase.may_rest());
        let waiting: Vec<_> =
            live().filter(|index| conduct.gets_on >> index & 1 == 0).map(|it| (it, wait(it))).collect();
        let with_wait = |wanted| waiting.iter().filter(move |it| it.1 == Some(wanted)).map(|it| it.0);
        let is_aside = |index: usize| with_wait(Wait::End).chain(with_wait(Wait::Task)).any(|it| it == index);

        let has_client_ended =
            all.clone().any(|it| thread(it).phase == Phase::Finished && Some(it) != program.main_thread())
                || with_wait(Wait::Task).next().is_some();
        let others: Vec<_> = waiting.iter().filter(|it| !is_aside(it.0)).collect();
        // A `main` that is about to stop its workers, or to take its daemons down with it, was their client.
        let code_of = |index: usize| (program.threads[index].body, &program.threads[index].task);
        let serve_main = (main_rests || others.iter().all(|it| thread(it.0).is_daemon))
            && others.iter().all(|it| code_of(it.0) == code_of(others[0].0));
        let is_work_over = live().all(|index| is_endless(index) || is_aside(index)) && (has_client_ended || serve_main);
        let is_server = |&&&(index, wait): &&&(usize, Option<Wait>)| {
            let is_idle = match wait {
                None => thread(index).activity == Activity::Ready && !thread(index).lap.has_changed,
                Some(Wait::Signal) => wakes_in_vain(machine, state, index),
                Some(wait) => wait != Wait::Lock,
            };
            is_work_over && !thread(index).lap.has_waited && is_idle
        };
        let servers: Vec<usize> = others.iter().filter(is_server).map(|it| it.0).collect();
        let mut stuck: Vec<usize> = others.iter().map(|it| it.0).filter(|index| !servers.contains(index)).collect();
        // A joiner waits for whoever is left: it is stuck only with them, or if there is nobody.
        if !stuck.is_empty() || (servers.is_empty() && conduct.gets_on == 0 && with_wait(Wait::Task).next().is_none()) {
            stuck.extend(with_wait(Wait::End));
        }
        Self { stuck, servers: servers.into_iter().chain(with_wait(Wait::Task)).collect() }
    }
}

/// Whether the thread, woken and left to run alone, comes back to the same wait with nothing changed. If it does
/// not, it has missed a signal.
fn wakes_in_vain(machine: &Machine, state: &State, thread: usize) -> bool {
    let mut now = state.clone();
    let deeds = [Deed::Wake].into_iter().chain([Deed::Step; STEPS_BACK_TO_WAIT]);
    for deed in deeds {
        let Some(step) = machine.moves(Actor { thread, deed }, &now).ok().and_then(|it| it.moves.into_iter().next())
        else {
            return false;
        };
        now.apply(step.changes);
        machine.tidy(&mut now);
        if deed == Deed::Step && step.event.facts.blocked.is_some() {
            break;
        }
    }
    let shared = machine.thread_count()..;
    now.parts[shared.clone()] == state.parts[shared]
}
