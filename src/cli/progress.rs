//! What a long search shows while it runs, all on standard error, and Ctrl-C.

use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::output;
use crate::check::{Counterexample, Subject, Watcher};
use crate::explore::Monitor;
use crate::report::{grouped, render_counterexample};
use crate::system::Host;

/// A check that ends sooner than this shows nothing but its report.
const QUIET: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);
/// What a shell reports for a command that Ctrl-C killed.
const KILLED: i32 = 130;

static INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(super) struct Progress {
    host: Host,
    /// Draws only on a terminal.
    line: ProgressBar,
    pending: Mutex<Pending>,
    shows_violations: bool,
}

struct Pending {
    next_draw: Duration,
    /// Those found while it was too early to say that the search is long.
    violations: Vec<String>,
}

impl Progress {
    /// From now on the first Ctrl-C ends the search, and a second ends the process.
    pub fn start() -> Self {
        // Without the handler, Ctrl-C still works in its usual way.
        let _ = ctrlc::set_handler(|| {
            if INTERRUPTED.swap(true, Ordering::Relaxed) {
                std::process::exit(KILLED);
            }
        });
        let style = ProgressStyle::with_template("{spinner} {wide_msg}").expect("the template is well formed");
        Self {
            host: Host::new(),
            line: ProgressBar::new_spinner().with_style(style).with_finish(ProgressFinish::AndClear),
            pending: Mutex::new(Pending { next_draw: QUIET, violations: Vec::new() }),
            shows_violations: true,
        }
    }

    /// For a command whose checks are only a means to an end.
    pub fn without_violations(self) -> Self {
        Self { shows_violations: false, ..self }
    }

    fn show_violations(&self, pending: &mut Pending) {
        for violation in pending.violations.drain(..) {
            let text = format!("{violation}\nThe search goes on. Ctrl-C stops it and reports what is known.\n\n");
            self.line.suspend(|| output::to_stderr(&text));
        }
    }
}

impl Monitor for Progress {
    fn progress(&self, activity: &str, states: u64) {
        let Ok(mut pending) = self.pending.try_lock() else { return };
        let elapsed = self.now();
        if elapsed >= pending.next_draw {
            pending.next_draw = elapsed + REDRAW;
            self.show_violations(&mut pending);
            self.line.set_message(format!("{activity} · {} states · {} s", grouped(states), elapsed.as_secs()));
            self.line.tick();
        }
    }

    fn now(&self) -> Duration {
        self.host.now()
    }

    fn interrupted(&self) -> bool {
        INTERRUPTED.load(Ordering::Relaxed)
    }
}

impl Watcher for Progress {
    fn free_memory(&self) -> u64 {
        self.host.free_memory()
    }

    fn found(&self, subject: &Subject, counterexample: &Counterexample) {
        let (Ok(mut pending), true) = (self.pending.lock(), self.shows_violations) else { return };
        pending.violations.push(render_counterexample(subject, counterexample, output::stderr_width()));
        if self.now() >= QUIET {
            self.show_violations(&mut pending);
        }
    }
}
