//! The steps that a fair lock took in schedules from releases in which nothing blocked.
//!
//! There a thread took a ticket, waited for it to be served, took the lock, and served the next ticket. Today the
//! first step takes the lock or joins its queue, and the rest only try again.

use crate::trace::{Operation, Shown};

/// The tickets that are out, oldest first.
pub(super) struct Tickets {
    fair_locks: Vec<String>,
    held: Vec<Ticket>,
}

struct Ticket {
    thread: usize,
    lock: String,
    has_lock: bool,
    next: Next,
}

#[derive(Clone, Copy)]
enum Next {
    Wait,
    Take,
    Serve,
}

impl Tickets {
    pub fn new(fair_locks: Vec<String>) -> Self {
        Self { fair_locks, held: Vec::new() }
    }

    /// Whether the thread's next step in the schedule has no counterpart, as it has the lock already.
    pub fn is_ahead(&self, thread: usize) -> bool {
        self.held.iter().any(|it| it.thread == thread && it.has_lock)
    }

    /// Takes in a step of the schedule, and its counterpart if it had one.
    pub fn advance(&mut self, thread: usize, played: Option<&Operation>) {
        let Some(at) = self.held.iter().position(|it| it.thread == thread) else {
            let asked = played.and_then(request).filter(|(lock, _)| self.fair_locks.iter().any(|it| it == lock));
            let ticket = |(lock, has_lock): (&str, _)| Ticket { thread, lock: lock.into(), has_lock, next: Next::Wait };
            return self.held.extend(asked.map(ticket));
        };
        let is_served = self.held[..at].iter().all(|it| it.lock != self.held[at].lock);
        let ticket = &mut self.held[at];
        ticket.has_lock |= !matches!(played, Some(Operation::Blocked { .. }));
        match ticket.next {
            Next::Wait if is_served => ticket.next = Next::Take,
            Next::Take if ticket.has_lock => ticket.next = Next::Serve,
            Next::Serve => drop(self.held.remove(at)),
            _ => {}
        }
    }
}

/// The lock or semaphore that `operation` asks for, and whether it gets it at once.
fn request(operation: &Operation) -> Option<(&str, bool)> {
    let (register, stored) = match operation {
        Operation::Atomic(parts) => return parts.iter().find_map(request),
        Operation::Update { found: Shown::Int(found), stored: Shown::Int(stored), .. } if stored > found => {
            return None;
        }
        Operation::Update { register, stored, .. } | Operation::Write { register, value: stored, .. } => {
            (register, stored)
        }
        _ => return None,
    };
    match register.rsplit_once('.')? {
        _ if *stored == Shown::Null => None,
        (lock, "(queue)") => Some((lock, false)),
        (lock, "owner" | "permits") => Some((lock, true)),
        _ => None,
    }
}
