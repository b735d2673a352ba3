//! A report to text or JSON, and diagnostics to text.
//!
//! Text is always made with colours, and whoever prints it strips them where they are unwanted.
//! The user's own text gets into it only through [`Line`] or [`harmless`].

mod command;
#[cfg(not(target_family = "wasm"))]
mod comparison;
mod diagnostic;
mod diagram;
mod explanation;
mod fences;
mod grid;
#[cfg(not(target_family = "wasm"))]
mod hardware;
pub(crate) mod html;
pub(crate) mod json;
mod line;
mod overview;
pub(crate) mod repair;
mod replayed;
mod session;
mod text;
mod trace;
pub(crate) mod words;

pub(crate) use command::replay_command;
#[cfg(not(target_family = "wasm"))]
pub(crate) use comparison::{comparisons_as_json, render_comparisons};
pub(crate) use diagnostic::{remark, render_error};
pub(crate) use diagram::{diagram_as_dot, diagram_as_svg};
pub(crate) use explanation::{explanation_as_json, render_explanation};
pub(crate) use fences::{fences_as_json, orders_as_json, render_fences, render_orders};
pub(crate) use grid::grid;
#[cfg(not(target_family = "wasm"))]
pub(crate) use hardware::{render_run, run_as_json};
pub(crate) use line::{Line, harmless, paint, sections, without_colour};
pub(crate) use overview::render_overview;
pub(crate) use repair::{render_repairs, repairs_as_json};
pub(crate) use replayed::{render_replayed, replayed_as_json};
pub(crate) use session::render_session;
pub(crate) use text::render_report;
pub(crate) use trace::{cause, headline, render_counterexample};
pub(crate) use words::{count, grouped};

use crate::check::Report;

/// The width of text that is not going to a terminal.
pub(crate) const DEFAULT_WIDTH: usize = 100;
/// Prose is hard to read in longer lines than this, however wide the terminal.
const PROSE_WIDTH: usize = 100;

impl Report {
    /// The report as `doorway check --format json` prints it.
    pub fn to_json(&self) -> String {
        json::to_text(&json::document(self))
    }

    /// The verdicts and counterexamples for people to read, without colour. The layout may change.
    pub fn to_text(&self) -> String {
        without_colour(&render_report(self, DEFAULT_WIDTH))
    }
}
