//! Why a lock holds, or why it fails.

mod facts;
mod purposes;

pub(crate) use self::facts::Fact;
pub(crate) use self::purposes::{Change, Purpose, Slip, with_slip};
use crate::check::{Checked, Error, Options, Report, Source, Verdict, Watcher, check_fully, with_workers};
use crate::repair::{Repairs, repair_checked};

pub(crate) enum Explanation {
    /// Nothing that counts is violated.
    Holds(Box<Report>, Reasons),
    Fails(Box<Repairs>),
}

#[derive(Default)]
pub(crate) struct Reasons {
    /// In source order.
    pub purposes: Vec<Purpose>,
    /// None if the space is too large to test them on every state.
    pub facts: Option<Vec<Fact>>,
}

pub(crate) fn explain(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Explanation, Error> {
    let started = watcher.now();
    let checked = check_fully(source, options, watcher)?;
    let options = &options.with_time_spent(watcher.now() - started);
    if checked.report.overall() == Verdict::Violated {
        return Ok(Explanation::Fails(Box::new(repair_checked(source, checked, options, watcher)?)));
    }
    let reasons = reasons(source, &checked, options, watcher)?;
    Ok(Explanation::Holds(Box::new(checked.report), reasons))
}

/// There are none unless everything is proved.
pub(crate) fn reasons(
    source: &Source,
    checked: &Checked,
    options: &Options,
    watcher: &dyn Watcher,
) -> Result<Reasons, Error> {
    if checked.report.overall() != Verdict::Holds {
        return Ok(Reasons::default());
    }
    let started = watcher.now();
    let left = || options.with_time_spent(watcher.now() - started);
    let reasons = || Reasons {
        purposes: purposes::all(source, checked, &left, watcher),
        facts: facts::all(checked, &left(), watcher),
    };
    with_workers(options.jobs, reasons).map_err(Error::unplaced)
}
