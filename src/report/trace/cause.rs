//! Why two threads are in the critical section together: the read that let each in, and the write that it missed, or that
//! was overwritten.

use super::{locks, orders};
use crate::check::{Counterexample, Subject, Violation};
use crate::machine::Phase;
use crate::report::words;
use crate::trace::{Operation, Shown, Trace, WritePart};

#[derive(Default)]
pub(crate) struct Cause {
    pub sentences: Vec<String>,
    /// Steps by index, each with what to say beside it.
    pub marks: Vec<(usize, String)>,
    /// The registers that it is about.
    pub registers: Vec<String>,
}

/// One access of one register.
#[derive(Clone, Copy)]
struct Access<'a> {
    step: usize,
    thread: usize,
    register: &'a str,
    value: &'a Shown,
}

impl Cause {
    /// Empty unless it is an overlap.
    pub fn of(subject: &Subject, found: &Counterexample) -> Self {
        let (trace, mut cause) = (&found.trace, Self::default());
        let Violation::Overlap { threads } = &found.violation else { return cause };
        let entry = |&thread: &usize| trace.steps.iter().rposition(|step| step.thread == thread && step.enters());
        let mut inside = threads.clone();
        inside.sort_by_key(entry);
        let ([.., first, second], None) = (&inside[..], orders::unordered(trace)) else { return cause };
        let teller = Teller::of(subject, trace);
        // With more than two, the last is held against all the others.
        let rivals = &inside[..inside.len() - 1];
        // To miss a thread that has not yet begun is no mistake.
        let has_begun = |read: &Access| trace.steps[read.step].after.threads[*second].phase != Phase::Remainder;
        let has_first = teller.reads(*first).filter(has_begun).any(|read| teller.missed(read, &[*second], &mut cause));
        let tells = |read| {
            teller.overwritten(read, &mut cause)
                || teller.missed(read, rivals, &mut cause)
                || teller.ignored(read, rivals, &mut cause)
        };
        if !teller.reads(*second).any(tells) {
            let (who, others) = (teller.who(*second), words::threads(subject, rivals));
            let sentence = match teller.reads(*second).next() {
                Some(read) => {
                    cause.note(read, "lets it in");
                    format!("{} and went in: {others} had left no trace there.", teller.reading(read))
                }
                None if has_first => return cause,
                None => format!("{who} went in without reading anything that could have told it of {others}."),
            };
            cause.sentences.push(sentence);
        }
        cause.marks.sort();
        cause.marks.dedup_by_key(|mark| mark.0);
        cause
    }

    fn note(&mut self, access: Access, mark: &str) {
        self.marks.push((access.step, mark.to_owned()));
        self.registers.push(access.register.to_owned());
    }
}

struct Teller<'a> {
    subject: &'a Subject,
    trace: &'a Trace,
    reads: Vec<Access<'a>>,
    writes: Vec<Access<'a>>,
}

impl<'a> Teller<'a> {
    fn of(subject: &'a Subject, trace: &'a Trace) -> Self {
        let mut teller = Self { subject, trace, reads: Vec::new(), writes: Vec::new() };
        trace.steps.iter().enumerate().for_each(|(index, step)| teller.add(index, step.thread, &step.operation));
        teller
    }

    fn add(&mut self, step: usize, thread: usize, operation: &'a Operation) {
        let access = |register: &'a str, value| {
            (!locks::is_internal(register, value)).then_some(Access { step, thread, register, value })
        };
        match operation {
            Operation::Read { register, value, .. } => self.reads.extend(access(register, value)),
            Operation::Write { register, value, .. }
            | Operation::PartOfWrite { register, value, part: WritePart::Begin } => {
                self.writes.extend(access(register, value))
            }
            Operation::Update { register, found, stored } => {
                self.reads.extend(access(register, found));
                self.writes.extend(access(register, stored).filter(|_| found != stored));
            }
            Operation::Atomic(parts) => parts.iter().for_each(|part| self.add(step, thread, part)),
            _ => {}
        }
    }

    /// Whether a step is in the round with which its thread got in.
    fn is_current(&self, access: &Access) -> bool {
        let mut later = self.trace.steps[access.step..].iter().map(|step| &step.after.threads[access.thread]);
        later.all(|view| !matches!(view.phase, Phase::Remainder | Phase::Leaving))
    }

    /// Those of a thread's way in, the last first.
    fn reads(&self, thread: usize) -> impl Iterator<Item = Access<'a>> {
        let entry = self.trace.steps.iter().rposition(|step| step.thread == thread && step.enters()).unwrap_or(0);
        self.reads
            .iter()
            .rev()
            .copied()
            .filter(move |it| it.thread == thread && it.step <= entry && self.is_current(it))
    }

    fn writes_to(&self, read: Access<'a>) -> impl DoubleEndedIterator<Item = Access<'a>> {
        self.writes.iter().copied().filter(move |it| it.register == read.register && it.step != read.step)
    }

    /// A rival's write that came after the read, or had not reached it.
    fn missed(&self, read: Access<'a>, rivals: &[usize], cause: &mut Cause) -> bool {
        let is_news = |it: &Access| rivals.contains(&it.thread) && it.value != read.value && self.is_current(it);
        let latest = self.writes_to(read).rfind(|it| it.step < read.step).filter(is_news);
        let Some(write) = latest.or_else(|| self.writes_to(read).find(|it| it.step > read.step && is_news(it))) else {
            return false;
        };
        let (who, number) = (words::threads(self.subject, &[write.thread]), write.step + 1);
        let deed = match write.value {
            Shown::Bool(true) => "raised it".to_owned(),
            Shown::Bool(false) => "lowered it".to_owned(),
            value => format!("set it to {value}"),
        };
        cause.sentences.push(match write.step > read.step {
            true => format!("{}, before {who} {deed} at step {number}.", self.reading(read)),
            false => format!(
                "{}: {who} had {deed} at step {number}, but that write had not taken effect.",
                self.reading(read)
            ),
        });
        cause.note(read, &format!("misses the write of step {number}"));
        cause.note(write, &format!("is not seen by step {}", read.step + 1));
        true
    }

    /// The value that it read had taken the place of another, which a thread on its way in had written.
    fn overwritten(&self, read: Access<'a>, cause: &mut Cause) -> bool {
        let mut earlier = self.writes_to(read).rev().filter(|it| it.step < read.step);
        let Some(over) = earlier.next().filter(|it| it.value == read.value) else { return false };
        let is_lost = |it: &Access| it.thread != over.thread && it.value != over.value && self.is_current(it);
        let Some(lost) = earlier.next().filter(is_lost) else { return false };
        let name = |thread: usize| words::threads(self.subject, &[thread]);
        cause.sentences.push(format!(
            "{}, and went on: at step {}, {} had written over the {} that {} wrote at step {}.",
            self.reading(read),
            over.step + 1,
            name(over.thread),
            lost.value,
            name(lost.thread),
            lost.step + 1
        ));
        cause.note(read, "lets it go on");
        cause.note(over, &format!("writes over step {}", lost.step + 1));
        true
    }

    /// It saw what a rival had written, and did not wait.
    fn ignored(&self, read: Access<'a>, rivals: &[usize], cause: &mut Cause) -> bool {
        let latest = self.writes_to(read).rfind(|it| it.step < read.step);
        let Some(write) = latest.filter(|it| rivals.contains(&it.thread) && it.value == read.value) else {
            return false;
        };
        let who = words::threads(self.subject, &[write.thread]);
        cause.sentences.push(format!(
            "{}, as {who} wrote it at step {}, and still went on.",
            self.reading(read),
            write.step + 1
        ));
        cause.note(read, "does not stop it");
        true
    }

    fn reading(&self, read: Access) -> String {
        format!("{} read {} as {} at step {}", self.who(read.thread), read.register, read.value, read.step + 1)
    }

    fn who(&self, thread: usize) -> String {
        words::sentence(self.subject, &words::threads(self.subject, &[thread]))
    }
}
