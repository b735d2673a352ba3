//! An exhaustive interleaving model checker for mutual exclusion algorithms.
//!
//! Give [`check`] a lock, written in the Java of the textbooks. It tries every interleaving, and
//! returns a [`Verdict`] on each [`Property`], with a counterexample for each that is violated.
//!
//! ```
//! use doorway::{Options, Property, Source, Verdict, check};
//!
//! let source = Source::from_text(
//!     "flags.lock",
//!     "boolean[] flag = new boolean[2];
//!      void lock(int i)   { flag[i] = true; while (flag[1 - i]) {} }
//!      void unlock(int i) { flag[i] = false; }",
//! );
//! let report = check(&source, &Options::default().threads(2))?;
//!
//! assert_eq!(report.verdict(Property::MutualExclusion), Some(Verdict::Holds));
//! assert_eq!(report.verdict(Property::DeadlockFreedom), Some(Verdict::Violated));
//! println!("{}", report.to_text());
//! # Ok::<(), doorway::Error>(())
//! ```

// The playground uses only a part of the crate.
#![cfg_attr(target_family = "wasm", allow(dead_code, unused_imports))]

mod c;
mod check;
#[cfg(not(target_family = "wasm"))]
mod cli;
mod diagram;
mod explain;
mod explore;
mod export;
mod fences;
#[cfg(not(target_family = "wasm"))]
mod grade;
mod harness;
mod java;
mod machine;
#[cfg(not(target_family = "wasm"))]
pub mod native;
#[cfg(target_family = "wasm")]
mod playground;
mod program;
mod property;
mod pseudo;
mod repair;
mod replay;
mod report;
mod source;
#[cfg(not(target_family = "wasm"))]
mod system;
mod trace;

pub use check::{Error, Options, Property, Report, Source, Verdict};
#[cfg(not(target_family = "wasm"))]
#[doc(hidden)]
pub use cli::run_command_line;
pub use program::Kind;
pub use property::Overtaking;
#[cfg(not(target_family = "wasm"))]
pub use system::check;
