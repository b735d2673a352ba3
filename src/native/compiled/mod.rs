//! Any compiled program on real threads: each interprets its own code over one heap of atomics.
//!
//! A plain access is one atomic load or store and nothing else. What cannot be done that way, a
//! garbage collection or an atomic step over several cells, is done in a *pause* of all the threads.

mod access;
mod atomic;
mod exceptions;
mod halt;
mod heap;
mod image;
mod interpret;
mod lists;
mod worker;

use std::sync::atomic::{AtomicBool, AtomicUsize};
use std::sync::{Mutex, MutexGuard, PoisonError};

use self::halt::too_many_wide_values;
use self::heap::{Codec, Heap};
use self::image::Image;
use self::worker::Worker;
use super::MemoryOrder;
use super::harness::{Phase, Tally};
use super::register::Padded;
use crate::check::Prepared;
use crate::machine::Fault;
use crate::program::{Analysed, Role};
use crate::source::{Diagnostic, Span};

#[derive(Debug, Default)]
pub(crate) struct Faults {
    /// Of threads that run once, the trials that had one.
    pub count: u64,
    /// With the thread that raised it.
    pub first: Option<(usize, Fault, Span)>,
}

pub(super) fn run<O: MemoryOrder>(
    prepared: &Prepared,
    phase: &Phase,
    faults: &mut Faults,
) -> Result<Tally, Diagnostic> {
    let (code, world, codec) = (&prepared.code, &prepared.world, Codec::new());
    let images = world.initial.iter().map(|state| Image::new(code, world, state, &codec));
    let images: Vec<Image> = images.collect::<Option<_>>().ok_or_else(too_many_wide_values)?;
    let heap = Heap::new(images.iter().map(|image| image.words.len()).max().unwrap_or(0), phase.threads);
    let start = fastrand::usize(..images.len());
    heap.reset(&images[start].words);
    let trial = Padded(Trial { start: start.into(), ..Trial::default() });
    let (pause, faults, refusal) = (Padded::default(), Mutex::new(faults), Mutex::default());
    let has_seat = |&thread: &usize| !matches!(code.program.threads[thread].role, Role::Finally | Role::Drives);
    let seated = (0..code.program.threads.len()).filter(has_seat).collect();
    let shared =
        Shared { code, seated, heap, codec, images, pause, trial, is_abandoned: Padded::default(), faults, refusal };
    let tally = phase.run(&|seat| Worker::<O>::new(&shared, seat).work())?;
    locked(&shared.refusal).take().map_or(Ok(tally), Err)
}

/// What the threads of one phase have in common.
struct Shared<'a> {
    code: &'a Analysed,
    /// The thread of the program that each real thread runs.
    seated: Vec<usize>,
    heap: Heap,
    codec: Codec,
    images: Vec<Image>,
    pause: Padded<atomic::Pause>,
    trial: Padded<Trial>,
    /// Whether a thread has faulted in this trial, so that others may be waiting in vain.
    is_abandoned: Padded<AtomicBool>,
    faults: Mutex<&'a mut Faults>,
    refusal: Mutex<Option<Diagnostic>>,
}

/// One go of the threads that run once.
#[derive(Default)]
struct Trial {
    number: AtomicUsize,
    /// The image that it starts from.
    start: AtomicUsize,
    finished: AtomicUsize,
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
