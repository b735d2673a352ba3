//! What people mean by the names that they choose.

pub(in crate::java) use crate::program::words::plain;

const THREADS: [&str; 16] = [
    "threads",
    "thread",
    "processes",
    "process",
    "processors",
    "procs",
    "proc",
    "workers",
    "worker",
    "customers",
    "clients",
    "participants",
    "hilos",
    "procesos",
    "thr",
    "th",
];
const AMOUNTS: [&str; 13] =
    ["n", "num", "number", "no", "nr", "nb", "count", "cnt", "max", "total", "amount", "size", "numero"];

pub(in crate::java) fn is_id(name: &str) -> bool {
    let name = plain(name);
    let own = ["my", "this", "current", "own"].iter().find_map(|start| name.strip_prefix(start)).unwrap_or(&name);
    let owner = ["id", "index", "idx"].iter().find_map(|end| own.strip_suffix(end));
    ["me", "self", "i", "rank"].contains(&own)
        || owner.is_some_and(|owner| ["", "t", "p"].contains(&owner) || THREADS.contains(&owner))
        || own.strip_prefix("id").is_some_and(|owner| THREADS.contains(&owner))
}

pub(super) fn is_other_id(name: &str) -> bool {
    let name = plain(name);
    let who = ["id", "thread", "process"].iter().find_map(|end| name.strip_suffix(end)).unwrap_or(&name);
    ["j", "other", "you", "him", "peer", "rival", "opponent"].contains(&who)
}

/// Such as `N`, `threads`, `NUM_OF_THREADS` or `processCount`.
pub(super) fn is_thread_count(name: &str) -> bool {
    let name = plain(name).replace("of", "");
    let is_amount =
        |word: &str| AMOUNTS.contains(&word) || word.strip_prefix("max").is_some_and(|rest| AMOUNTS.contains(&rest));
    let counts = |who: &&str| match name.split_once(who) {
        Some(("", "")) => who.ends_with('s') && *who != "process",
        Some((amount, "") | ("", amount)) => is_amount(amount),
        _ => false,
    };
    name == "n" || THREADS.iter().any(counts)
}

/// Such as `size`, which is the thread count only where it sizes something.
pub(super) fn is_amount(name: &str) -> bool {
    let name = plain(name);
    AMOUNTS.contains(&name.as_str()) || name == "capacity"
}

pub(super) fn is_delay(name: &str) -> bool {
    ["delay", "backoff", "sleep", "millis"].iter().any(|word| plain(name).contains(word))
}

pub(super) fn is_set_up(method: &str) -> bool {
    let name = plain(method);
    name.starts_with("init") || name.starts_with("setup") || name.strip_prefix("set").is_some_and(is_thread_count)
}

/// A method by which a thread makes itself known before it takes the lock.
pub(super) fn is_registration(method: &str) -> bool {
    let name = plain(method);
    name.starts_with("register") || name == "set" || name.strip_prefix("set").is_some_and(is_id)
}
