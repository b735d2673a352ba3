//! The whole Promela file: how to run it, the variables, the processes and the claims.

use super::Translated;
use super::names::{self, comment};
use super::process::Process;
use super::registers::Globals;
use crate::check::Prepared;
use crate::source::FileId;

const PHASES: &str = "\
#define REMAINDER 0
#define CRITICAL  1
#define FINISHED  2  /* past the end of a block that runs once */
#define ENTERING  3  /* in lock() */
#define LEAVING   4  /* in unlock() */
#define RUNNING   5  /* in a block that runs once */
#define INSIDE(phase) (phase >= ENTERING)
";

pub(super) fn write(prepared: &Prepared) -> Translated<String> {
    let globals = Globals::new(prepared)?;
    let threads = 0..prepared.code.program.threads.len();
    let needs_init = globals.starts.iter().any(|assignments| !assignments.is_empty());
    let mut text = format!("{}\n{PHASES}\n", header(prepared));
    text.extend(globals.declarations.iter().map(|declaration| format!("{declaration}\n")));
    text += "\n/* What the claims observe. */\nbool faulted;\n";
    for me in threads.clone() {
        text += &format!("byte phase{me} = {};\n", names::phase(prepared.world.initial[0].parts[me].thread().phase));
    }
    for me in threads.clone() {
        let active = if needs_init { "" } else { "active " };
        let name = prepared.subject.thread_names[me].as_deref().map(|name| format!("  {}", comment(name)));
        let body = Process::body(prepared, &globals, me)?;
        text += &format!("\n{active}proctype thread{me}() {{{}\n{body}}}\n", name.unwrap_or_default());
    }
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
    Ok(text + &claims(prepared))
}

fn header(prepared: &Prepared) -> String {
    let subject = &prepared.subject;
    let title = format!("{} for {} threads", subject.sources.file(FileId::default()).name, subject.threads);
    // Spin's fairness counter has room for 4 * NFAIR - 2 processes, the claim and `init` among them.
    let room = subject.thread_names.len() / 4 + 3;
    format!(
        "{}
/* Written by `doorway export`. Each atomic case is one step of a thread.
 *
 *   spin -a model.pml
 *   gcc -O2 -DNOREDUCE -DNFAIR={room} -o pan pan.c
 *   ./pan -m1000000 -N mutual_exclusion
 *   ./pan -m1000000 -N no_faults
 *   ./pan -m1000000 -a -f -N deadlock_freedom
 *   ./pan -m1000000 -a -f -N starvation_freedom_0     and so on for each thread
 *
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

/// Deadlock freedom is `[]<> inside -> []<> critical`, but that form often runs `pan -f` out of depth.
fn claims(prepared: &Prepared) -> String {
    let threads = 0..prepared.code.program.threads.len();
    let critical: Vec<_> = threads.clone().map(|me| format!("(phase{me} == CRITICAL)")).collect();
    let inside: Vec<_> = threads.clone().map(|me| format!("INSIDE(phase{me})")).collect();
    let mut text = format!(
        "
#define IN_CRITICAL ({})
#define SOME_INSIDE ({})

ltl mutual_exclusion {{ [] (IN_CRITICAL <= {}) }}
ltl no_faults {{ [] (!faulted) }}
ltl deadlock_freedom {{ [] (SOME_INSIDE -> <> (IN_CRITICAL > 0 || ([] (!SOME_INSIDE)))) }}
",
        critical.join(" + "),
        inside.join(" || "),
        prepared.subject.capacity
    );
    text.extend(threads.map(|me| format!("ltl starvation_freedom_{me} {{ [] <> (!INSIDE(phase{me})) }}\n")));
    text
}
