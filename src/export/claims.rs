//! The properties, as claims in LTL.

use super::process::Traits;
use super::{Translated, inexpressible};
use crate::check::Prepared;
use crate::program::Lap;

pub(super) fn write(prepared: &Prepared, traits: &Traits) -> Translated<String> {
    let is_program = prepared.subject.runs_as_written();
    let mut text = String::new();
    if !is_program || prepared.subject.has_critical_section {
        let mut occupants = each_thread(prepared, " + ", |me| format!("(phase{me} == CRITICAL)"));
        if traits.shares_section {
            occupants += &format!(" + ({})", each_thread(prepared, " || ", |me| format!("phase{me} == SHARING")));
        }
        let capacity = prepared.subject.capacity;
        text += &format!("\n#define IN_CRITICAL ({occupants})\n");
        text += &format!("ltl mutual_exclusion {{ [] (IN_CRITICAL <= {capacity}) }}\n");
    }
    text += "\nltl no_faults { [] (!faulted) }\n";
    Ok(text + &if is_program { progress(prepared, traits)? } else { liveness(prepared) })
}

/// Deadlock freedom is `[]<> inside -> []<> critical`, but that form often runs `pan -f` out of depth.
fn liveness(prepared: &Prepared) -> String {
    format!(
        "
#define SOME_INSIDE ({})
ltl deadlock_freedom {{ [] (SOME_INSIDE -> <> (IN_CRITICAL > 0 || ([] (!SOME_INSIDE)))) }}
{}",
        each_thread(prepared, " || ", |me| format!("INSIDE(phase{me})")),
        each_thread(prepared, "", |me| format!("ltl starvation_freedom_{me} {{ [] <> (!INSIDE(phase{me})) }}\n"))
    )
}

/// As much of a program's deadlock freedom as LTL can say: it has no way to ask whether a thread could still get on.
fn progress(prepared: &Prepared, traits: &Traits) -> Translated<String> {
    let is_daemon = |me: usize| prepared.world.initial[0].parts[me].thread().is_daemon;
    let may_be_stopped = traits.main_rests || (0..prepared.code.program.threads.len()).any(is_daemon);
    let is_endless = traits.longest_loop == Some(Lap::Endless);
    if (is_endless && traits.has_client)
        || (may_be_stopped && traits.longest_loop.is_some_and(|it| it <= Lap::UntilStopped))
    {
        return Err(inexpressible("a thread that loops for ever and may be left waiting as a server"));
    }
    let ended = |me| if is_daemon(me) { "true".to_owned() } else { format!("phase{me} == FINISHED") };
    Ok(format!(
        "
#define OVER (exited || ({}))
#define ALL_REST ({})
/* An error is a deadlock. One of only some threads, while others get on for ever, is no error here. */
ltl progress {{ [] <> (gets_on || OVER || ALL_REST{}) }}
",
        each_thread(prepared, " && ", ended),
        each_thread(prepared, " && ", |me| format!("MAY_REST(phase{me})")),
        // A thread that dies leaves the endless ones as servers.
        if is_endless { " || faulted" } else { "" }
    ))
}

fn each_thread(prepared: &Prepared, between: &str, term: impl Fn(usize) -> String) -> String {
    (0..prepared.code.program.threads.len()).map(term).collect::<Vec<_>>().join(between)
}
