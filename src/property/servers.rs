//! Which of the threads that no longer get on are stuck, and which may be left waiting.

use super::idleness::{Obstacle, is_shut_out, polls_in_vain, wakes_in_vain};
use crate::machine::{Activity, Machine, Phase, State, Thread};
use crate::program::{Lap, Wait};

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
    /// Whether the other states of the same cycle may give another answer.
    pub may_vary: bool,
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
        let obstacle = |index: usize| Obstacle::of(machine, state, index).filter(|_| conduct.moves >> index & 1 == 0);
        let obstacles: Vec<_> = all.clone().map(obstacle).collect();
        let wait = |index: usize| obstacles[index].map(|it| it.wait);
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
            let is_idle = || match wait {
                None if conduct.moves >> index & 1 != 0 => {
                    thread(index).activity == Activity::Ready && !thread(index).lap.has_changed
                }
                // It is passed over, which is no harm only among threads that all poll for work.
                None | Some(Wait::Lock) => conduct.gets_on == 0 && polls_in_vain(machine, state, index),
                Some(Wait::Signal) => wakes_in_vain(machine, state, index),
                Some(Wait::Permit) => !is_shut_out(&obstacles, index, has_client_ended),
                Some(_) => true,
            };
            is_work_over && !thread(index).lap.has_waited && is_idle()
        };
        let servers: Vec<usize> = others.iter().filter(is_server).map(|it| it.0).collect();
        let mut stuck: Vec<usize> = others.iter().map(|it| it.0).filter(|index| !servers.contains(index)).collect();
        let joined = |&index: &usize| {
            let object = obstacles[index].filter(|it| it.wait == Wait::End)?.object;
            all.clone().find(|&it| thread(it).frames.first().is_some_and(|frame| frame.slots.first() == Some(&object)))
        };
        let chain = |index: usize| std::iter::successors(Some(index), joined);
        let joins_in_circle = with_wait(Wait::End).any(|index| chain(index).nth(all.len()).is_some());
        let joins_idle_worker = with_wait(Wait::End).any(|it| joined(&it).and_then(wait) == Some(Wait::Task));
        // A joiner waits for whoever is left: it is stuck only with them, or if there is nobody.
        if !stuck.is_empty() || joins_in_circle || (servers.is_empty() && conduct.gets_on == 0 && !joins_idle_worker) {
            stuck.extend(with_wait(Wait::End));
        }
        // Whether a thread could go on, and to what end, depends on what those who still move have just written.
        let may_vary = is_work_over && conduct.moves != 0 && others.iter().any(|it| conduct.moves >> it.0 & 1 == 0);
        Self { stuck, servers: servers.into_iter().chain(with_wait(Wait::Task)).collect(), may_vary }
    }
}
