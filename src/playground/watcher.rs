//! Tells the page how a search is going.

use std::sync::Mutex;
use std::time::Duration;

use serde_json::json;

use super::browser;
use crate::check::{Counterexample, Subject, Watcher};
use crate::explore::Monitor;
use crate::report::{grouped, render_counterexample, without_colour};

const REDRAW: Duration = Duration::from_millis(100);

pub(super) struct Progress {
    pub width: usize,
    next_draw: Mutex<Duration>,
}

impl Progress {
    pub fn new(width: usize) -> Self {
        Self { width, next_draw: Mutex::new(browser::now() + REDRAW) }
    }
}

impl Monitor for Progress {
    fn progress(&self, activity: &str, states: u64) {
        let (Ok(mut next_draw), now) = (self.next_draw.lock(), self.now()) else { return };
        if now >= *next_draw {
            *next_draw = now + REDRAW;
            browser::send(&json!({ "progress": format!("{activity} · {} states", grouped(states)) }));
        }
    }

    fn now(&self) -> Duration {
        browser::now()
    }
}

impl Watcher for Progress {
    /// Stop ends the worker at once, so the page must already have what was found.
    fn found(&self, subject: &Subject, counterexample: &Counterexample) {
        browser::send(&json!({ "found": without_colour(&render_counterexample(subject, counterexample, self.width)) }));
    }
}
