//! One way to run a whole program: its groups of threads, and the kind of check that each calls for.

use super::pairs::{self, Found};
use super::rounds::Plan;
use super::scene::{Scene, Script};
use super::{cast, laps, sections};
use crate::machine::Rehearsal;
use crate::program::{CellGroup, ClassId, FunctionId, Kind, Mark, Member, Op, Program, Reading};
use crate::source::{Diagnostic, FileId, Lowered};

/// Past this many, the groups that `main` starts are not looked at.
const MOST_GROUPS: usize = 24;

pub(super) struct Run {
    pub script: Script,
    pub groups: Vec<Group>,
}

pub(super) struct Group {
    pub seen: Rehearsal,
    /// The program in which this group repeats its rounds, if it is a lock or a protocol.
    pub rounds: Option<Program>,
    /// How many threads have a round, counting those that are too many to rehearse.
    pub threads: usize,
    /// Groups with the same of these differ only in their numbers.
    pub code: (Vec<FunctionId>, Vec<ClassId>),
    pub is_in_named_file: bool,
    /// Whether the threads call a lock, and use it for nothing more.
    pub calls_lock: bool,
    /// Whether a cell that threads write is touched by two of them.
    pub shares_anything: bool,
}

impl Run {
    pub fn of(program: Program, reading: &Reading) -> Lowered<Self> {
        let (script, mut groups, mut skipped) = (Script::new(program), Vec::new(), 0);
        loop {
            let group = Group::of(&script, reading, skipped)?;
            skipped += group.seen.count;
            let is_last = !group.seen.has_successor || groups.len() + 1 == MOST_GROUPS;
            groups.push(group);
            if is_last {
                return Ok(Self { script, groups });
            }
        }
    }

    pub fn thread_count(&self) -> usize {
        self.groups.iter().map(|group| group.seen.count).sum()
    }

    /// Why `main` did not get to its end, or else the first thing that a thread came to and that cannot be modelled.
    pub fn obstacle(&self) -> Option<Diagnostic> {
        let program = self.script.program();
        let threads = self.groups.iter().flat_map(|group| &group.seen.threads);
        let unknown = threads
            .flat_map(|it| &it.visits)
            .filter(|((id, pc), _)| matches!(program.function(*id).op(*pc), Op::Mark(Mark::Unknown)));
        let refusal = unknown.min_by_key(|it| it.1).and_then(|(&(id, pc), _)| match program.function(id).op(pc + 1) {
            Op::Refuse(refusal) => Some(*refusal.clone()),
            _ => None,
        });
        self.groups.iter().find_map(|group| group.seen.failure.clone()).or(refusal)
    }

    /// The program in which only `count` threads of a group run. The rest stay in their remainders.
    pub fn with_some_threads(&self, group: usize, count: usize, reading: &Reading) -> Option<Program> {
        let scene = Scene::new(&self.script, &self.groups[group].seen, reading);
        let mut plan = plan(&scene).ok()?.0?;
        // One of each class comes before a second of any.
        let task = |&thread: &usize| scene.seen.threads.get(thread).map(|it| (&it.task, it.body));
        let all = plan.threads.clone();
        plan.threads.sort_by_key(|thread| all.iter().filter(|it| *it < thread && task(it) == task(thread)).count());
        plan.absent = plan.threads.split_off(count.min(all.len()));
        let skipped = self.groups[..group].iter().map(|it| it.seen.count).sum();
        cast::with_rounds(&scene, &plan, skipped).filter(|_| plan.threads.len() == count)
    }

    pub fn as_written(&self, reading: &Reading) -> Lowered<Program> {
        let last = self.groups.last().expect("a run has a group, if only an empty one");
        let mut program = laps::marked(&Scene::new(&self.script, &last.seen, reading))?;
        cast::as_written(&mut program, self.groups.iter().flat_map(|group| &group.seen.threads));
        Ok(program)
    }
}

impl Group {
    fn of(script: &Script, reading: &Reading, skipped: usize) -> Lowered<Self> {
        let seen = Rehearsal::of(&script.code, skipped);
        let scene = Scene::new(script, &seen, reading);
        let (plan, calls_lock) = plan(&scene)?;
        let plan = plan.filter(|_| !seen.joins_midway);
        let rounds = plan.as_ref().and_then(|plan| cast::with_rounds(&scene, plan, skipped));
        let program = script.program();
        let is_here = |&(id, pc): &(FunctionId, u32)| {
            program.function(id).code[pc as usize].span.file == FileId::default() && !program.function(id).is_library
        };
        let runs_named_file = seen.threads.iter().any(|thread| thread.visits.keys().any(is_here));
        let (threads, code, is_in_named_file) = match plan.filter(|_| rounds.is_some()) {
            Some(plan) => {
                let hosts = if plan.classes.is_empty() {
                    plan.rounds.iter().map(|round| round.host).collect()
                } else {
                    Vec::new()
                };
                (plan.threads.len() + seen.count - seen.threads.len(), (hosts, plan.classes), plan.is_in_named_file)
            }
            None => (seen.count, Default::default(), runs_named_file),
        };
        let shares_anything = seen.count > 1
            && seen
                .users
                .iter()
                .any(|(cell, users)| scene.shared[cell.0] && users.count_ones() > 1 && !is_bookkeeping(script, cell.0));
        drop(scene);
        Ok(Self { seen, rounds, threads, code, is_in_named_file, calls_lock, shares_anything })
    }
}

/// With whether some thread calls a lock's pair.
fn plan(scene: &Scene) -> Lowered<(Option<Plan>, bool)> {
    let reading = scene.reading;
    if reading.kind == Some(Kind::Program) {
        return Ok((None, false));
    }
    let parts = scene.parts();
    let pair = if reading.critical.is_empty() { pairs::find(scene, &parts) } else { Found::Nothing };
    Ok(match (pair, reading.kind) {
        (Found::Lock(plan), Some(Kind::Protocol)) => {
            (Some(sections::find(scene, &parts).ok().flatten().unwrap_or(Plan { kind: Kind::Protocol, ..plan })), true)
        }
        (Found::Lock(plan), _) => (Some(plan), true),
        (Found::Alone, _) => {
            (sections::find(scene, &parts).ok().flatten().filter(|_| reading.kind != Some(Kind::Lock)), true)
        }
        (Found::Several, None) => (sections::find(scene, &parts).ok().flatten(), false),
        (Found::Nothing, _) if reading.lock.is_some() || reading.unlock.is_some() => (None, false),
        (_, Some(Kind::Lock)) => {
            (sections::find(scene, &parts).ok().flatten().filter(|it| it.kind == Kind::Lock), false)
        }
        _ => (sections::find(scene, &parts)?, false),
    })
}

/// Whether the cells are those by which the library keeps track of a thread.
fn is_bookkeeping(script: &Script, group: CellGroup) -> bool {
    matches!(script.aliases().member(group), Member::Own)
        || matches!(script.aliases().member(group), Member::Field(class, _) if script.program().class(class).fields.iter().any(|it| it.is_stop_signal && it.class == class))
}
