//! What weak memory did in a trace, in sentences: which read overtook which write, which write
//! passed another, and which read met a write under way.

use crate::check::Subject;
use crate::report::words;
use crate::trace::{Operation, Origin, Trace, WritePart};

pub(super) fn remarks(subject: &Subject, trace: &Trace) -> Vec<String> {
    let teller = Teller { subject, trace, delays: delays(trace) };
    let threads = 0..trace.initial.threads.len();
    let mut remarks: Vec<String> = threads.clone().filter_map(|thread| teller.overtaking_read(thread)).collect();
    remarks.extend(threads.filter_map(|thread| teller.passing_write(thread)));
    if remarks.is_empty() {
        remarks.extend(teller.delays.iter().find_map(|delay| teller.late_write(delay)));
    }
    remarks.extend(teller.overlapping_read());
    remarks.extend(teller.spoilt_write());
    remarks
}

/// A buffered write, by the indices of its steps.
struct Delay<'a> {
    thread: usize,
    register: &'a str,
    written: usize,
    /// The length of the trace, if it never does.
    reaches_memory: usize,
}

fn delays(trace: &Trace) -> Vec<Delay<'_>> {
    let mut delays: Vec<Delay> = Vec::new();
    for (index, step) in trace.steps.iter().enumerate() {
        let (thread, never) = (step.thread, trace.steps.len());
        match &step.operation {
            Operation::Write { register, buffered: true, .. } => {
                delays.push(Delay { thread, register, written: index, reaches_memory: never });
            }
            Operation::Flush { register, .. } => {
                let is_it = |it: &&mut Delay| (it.thread, it.register, it.reaches_memory) == (thread, register, never);
                delays.iter_mut().find(is_it).into_iter().for_each(|delay| delay.reaches_memory = index);
            }
            _ => {}
        }
    }
    delays
}

struct Teller<'a> {
    subject: &'a Subject,
    trace: &'a Trace,
    delays: Vec<Delay<'a>>,
}

impl Teller<'_> {
    fn overtaking_read(&self, thread: usize) -> Option<String> {
        self.delays.iter().filter(|delay| delay.thread == thread).find_map(|delay| {
            let (read, register) = (delay.written..delay.reaches_memory).find_map(|index| {
                Some((index, self.read_from_memory(index).filter(|_| self.trace.steps[index].thread == thread)?))
            })?;
            Some(format!(
                "{}'s read of {register} at step {} overtook its write to {} at step {}, which was still in its \
                 buffer. {}",
                self.who(thread),
                read + 1,
                delay.register,
                delay.written + 1,
                self.consequence(delay)?
            ))
        })
    }

    fn passing_write(&self, thread: usize) -> Option<String> {
        let own = || self.delays.iter().filter(|delay| delay.thread == thread);
        own().find_map(|earlier| {
            let later = own().find(|it| it.written > earlier.written && it.reaches_memory < earlier.reaches_memory)?;
            Some(format!(
                "{}'s write to {} at step {} reached memory before its earlier write to {} at step {}. {}",
                self.who(thread),
                later.register,
                later.written + 1,
                earlier.register,
                earlier.written + 1,
                self.consequence(earlier)?
            ))
        })
    }

    fn late_write(&self, delay: &Delay) -> Option<String> {
        let (who, consequence) = (self.who(delay.thread), self.consequence(delay)?);
        Some(format!(
            "{who}'s write to {} at step {} waited in its buffer. {consequence}",
            delay.register,
            delay.written + 1
        ))
    }

    /// How another thread came to notice the delay, if one did.
    fn consequence(&self, delay: &Delay) -> Option<String> {
        let Operation::Write { value: written, .. } = &self.trace.steps[delay.written].operation else { return None };
        (delay.written..delay.reaches_memory).find_map(|index| {
            let step = Some(&self.trace.steps[index]).filter(|step| step.thread != delay.thread)?;
            let (who, number) = (words::threads(self.subject, &[step.thread]), index + 1);
            match &step.operation {
                Operation::Read { register, value, origin: Origin::Memory }
                | Operation::Update { register, found: value, .. }
                    if register == delay.register && value != written =>
                {
                    Some(format!("So at step {number} {who} still saw {value} there."))
                }
                Operation::Flush { register, .. } | Operation::Write { register, buffered: false, .. }
                    if register == delay.register && delay.reaches_memory < self.trace.steps.len() =>
                {
                    Some(format!("So it reached memory only after {who}'s write of step {number}, and replaced it."))
                }
                _ => None,
            }
        })
    }

    fn overlapping_read(&self) -> Option<String> {
        self.trace.steps.iter().zip(1..).find_map(|(step, number)| match &step.operation {
            Operation::Read { register, value, origin: Origin::Overlap } => Some(format!(
                "{} reads {register} at step {number} while it is being written, and may get {value}.",
                self.who(step.thread)
            )),
            _ => None,
        })
    }

    fn spoilt_write(&self) -> Option<String> {
        let mut meant = vec![None; self.trace.initial.threads.len()];
        self.trace.steps.iter().zip(1..).find_map(|(step, number)| {
            let Operation::PartOfWrite { register, value, part } = &step.operation else { return None };
            let meant = meant[step.thread].replace(value).filter(|meant| *part == WritePart::End && *meant != value)?;
            Some(format!(
                "{}'s write of {meant} to {register} overlapped another, so at step {number} it may leave {value}.",
                self.who(step.thread)
            ))
        })
    }

    fn read_from_memory(&self, index: usize) -> Option<&str> {
        match &self.trace.steps[index].operation {
            Operation::Read { register, origin: Origin::Memory, .. } => Some(register),
            _ => None,
        }
    }

    fn who(&self, thread: usize) -> String {
        words::capitalised(&words::threads(self.subject, &[thread]))
    }
}
