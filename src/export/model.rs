//! The whole Promela file: how to run it, the variables, the processes and the claims.

use super::names::{self, comment};
use super::process::{Process, Traits};
use super::registers::Globals;
use super::{Translated, claims, lists};
use crate::check::Prepared;
use crate::machine::Activity;
use crate::source::FileId;

const PHASES: &str = "\
#define REMAINDER 0
#define FINISHED  1  /* past the end of code that runs once */
#define CRITICAL  2
#define SHARING   3  /* in a critical section that readers share */
#define STARTING  4  /* before its first round */
#define ENTERING  5  /* in lock() */
#define LEAVING   6  /* in unlock() */
#define RUNNING   7  /* in code that runs once */
#define MAY_REST(phase) (phase <= FINISHED)
#define INSIDE(phase) (phase >= ENTERING)
";

const CALM: &str = "
/* Fairness makes this process move in the end, so no fair cycle has a spurious wake-up. */
active proctype calm() {
  do
  :: atomic { may_wake -> may_wake = false }
  od
}
";

pub(super) fn write(prepared: &Prepared) -> Translated<String> {
    let globals = Globals::new(prepared)?;
    let threads = 0..prepared.code.program.threads.len();
    let needs_init = globals.starts.iter().any(|assignments| !assignments.is_empty());
    let (mut traits, mut processes) = (Traits::default(), String::new());
    for me in threads.clone() {
        let active = if needs_init { "" } else { "active " };
        let name = prepared.subject.thread_names[me].as_deref().map(|name| format!("  {}", comment(name)));
        let body = Process::body(prepared, &globals, &mut traits, me)?;
        processes += &format!("\n{active}proctype thread{me}() {{{}\n{body}}}\n", name.unwrap_or_default());
    }
    let mut text = format!("{}\n{PHASES}", header(prepared));
    text.extend(traits.uses_lists.then(|| lists::definitions(threads.len())));
    text += "\n";
    text.extend(globals.declarations.iter().map(|declaration| format!("{declaration}\n")));
    text.extend(traits.wakes_spuriously.then_some("bool may_wake = true;  /* with no signal */\n"));
    text += &observed(prepared);
    text += &processes;
    text.extend(traits.wakes_spuriously.then_some(CALM));
    if needs_init {
        text += "\ninit {\n  atomic {\n    if\n";
        for assignments in &globals.starts {
            text +=
                &format!("    :: {}\n", if assignments.is_empty() { "skip".into() } else { assignments.join("; ") });
        }
        text += "    fi;\n";
        text.extend(threads.map(|me| format!("    run thread{me}();\n")));
        text += "  }\n}\n";
    }
    Ok(text + &claims::write(prepared, &traits)?)
}

fn observed(prepared: &Prepared) -> String {
    let threads = || (0..prepared.code.program.threads.len()).map(|me| prepared.world.initial[0].parts[me].thread());
    let mut text = "\n/* What the claims observe. */\nbool faulted;\n".to_owned();
    if prepared.subject.runs_as_written() {
        text += "bool gets_on;  /* the last step completed a lap, or ended its thread */\n";
        text += &format!("bool exited = {};\n", threads().any(|thread| thread.activity == Activity::Exited));
    }
    let phases = threads().map(|thread| names::phase(thread.phase, thread.shares_section));
    text.extend(phases.zip(0..).map(|(phase, me)| format!("byte phase{me} = {phase};\n")));
    text
}

fn header(prepared: &Prepared) -> String {
    let subject = &prepared.subject;
    let title = format!("{} for {} threads", subject.sources.file(FileId::default()).name, subject.threads);
    // Spin's fairness counter has room for 4 * NFAIR - 2 processes, the claim, `init` and `calm` among them.
    let room = subject.thread_names.len() / 4 + 3;
    let searches = match subject.runs_as_written() {
        true if subject.has_critical_section => "-N mutual_exclusion\n-N no_faults\n-a -f -N progress",
        true => "-N no_faults\n-a -f -N progress",
        false => {
            "-N mutual_exclusion\n-N no_faults\n-a -f -N deadlock_freedom\n\
             -a -f -N starvation_freedom_0     and so on for each thread"
        }
    };
    let searches: String = searches.lines().map(|options| format!(" *   ./pan -m1000000 {options}\n")).collect();
    format!(
        "{}
/* Written by `doorway export`. Each atomic case is one step of a thread.
 *
 *   spin -a model.pml
 *   gcc -O2 -DNOREDUCE -DNFAIR={room} -o pan pan.c
{searches} *
 * A claim holds if pan prints \"errors: 0\", and not \"max search depth too small\".
 * After an error, `spin -t -p model.pml` plays the counterexample.
 *
 * -f is weak fairness: every process keeps moving. A thread rests in its remainder by a move that
 * changes nothing, so it may stay there for ever, and anywhere else it must go on.
 */
",
        comment(&title)
    )
}
