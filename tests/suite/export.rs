//! `doorway export`, and Spin's verdicts on what it writes held against Doorway's own.

use std::process::Command;

use rayon::prelude::*;
use tempfile::TempDir;

use crate::{Ran, algorithms, doorway, report, run};

const AWKWARD: &str = "
    boolean[] timeout = new boolean[2];
    int linux = any(0, 1);
    void lock(int i) {
        timeout[i] = true; // */ #include \"x\" /* ??/ \\
        linux = i; /* now */
        while (timeout[1 - i] && linux == i) {}
    }
    void unlock(int i) { timeout[i] = false; }";

fn export(text: &str, arguments: &[&str]) -> Ran {
    Ran::of(doorway(&["export", "-"]).args(arguments).write_stdin(text))
}

#[test]
fn the_model_has_the_users_names_and_lines() {
    let model = run(&["export", "peterson"]).stdout;
    for part in ["bool flag_[2] = false;", "victim_ = 1;", ": victim = i;", "ltl starvation_freedom_1 "] {
        assert!(model.contains(part), "no `{part}` in\n{model}");
    }
}

#[test]
fn source_text_cannot_leave_its_comment() {
    let model = export(&AWKWARD.replace("linux = i; /* now */", "linux = i; /* a */ // */ #if ??/ \\"), &[]).stdout;
    let line = model.lines().find(|line| line.contains("#if")).expect("the line is quoted");
    assert!(line.ends_with("*/") && line.matches("*/").count() == 1 && !line.contains('\\'), "{line}");
}

#[test]
fn what_promela_cannot_say_is_refused_by_name() {
    let cases: [(&[&str], &str); 4] = [
        (&["bakery"], "numbers that grow"),
        (&["mcs"], "reference"),
        (&["peterson", "--memory", "tso"], "store buffers"),
        (&["peterson", "--registers", "safe"], "safe registers"),
    ];
    for (arguments, name) in cases {
        let ran = run(&[&["export"], arguments].concat());
        assert!(ran.status == 2 && ran.stdout.is_empty() && ran.stderr.contains(name), "{ran:?}");
    }
}

#[test]
#[ignore = "needs Spin"]
fn spin_agrees_on_the_built_in_algorithms() {
    let files = algorithms::files();
    let agreed = files.par_iter().filter(|(name, text)| is_confirmed(name, text, &["-n", "2"])).count();
    assert!(agreed * 4 >= files.len() * 3, "only {agreed} of {} can be exported", files.len());
}

#[test]
#[ignore = "needs Spin"]
fn spin_agrees_with_three_threads_and_with_model_options() {
    let files = algorithms::files();
    let cases: [(&str, &[&str]); 6] = [
        ("filter", &["-n", "3"]),
        ("tournament", &["-n", "3"]),
        ("burns", &["-n", "3"]),
        ("check-then-set", &["--capacity", "2"]),
        ("ticket", &["-n", "3", "--int-bits", "3"]),
        ("bakery", &["-n", "2", "--int-bits", "3"]),
    ];
    cases.par_iter().for_each(|(name, arguments)| assert!(is_confirmed(name, &files[*name], arguments), "{name}"));
}

#[test]
#[ignore = "needs Spin"]
fn spin_agrees_on_choices_faults_and_local_loops() {
    let programs = [
        AWKWARD,
        "int[] a = new int[2]; int x; void lock(int i) { a[x] = 1; } void unlock(int i) { x = a[0] + any(0..1); }",
        "int x = 1; void lock(int i) { x = 1 / x; } void unlock(int i) { x = i; }",
        "boolean b; void lock(int i) { boolean seen = b; while (seen) {} b = true; } void unlock(int i) { b = false; }",
        "int s = 1; void lock(int i) { atomic { await s > 0; s--; } } void unlock(int i) { atomic { s++; } }",
    ];
    programs.par_iter().for_each(|text| assert!(is_confirmed(text, text, &[]), "{text}"));
}

/// False if the export is refused. Panics if Spin and Doorway differ in a verdict or the count of states.
fn is_confirmed(name: &str, text: &str, arguments: &[&str]) -> bool {
    let exported = export(text, arguments);
    if exported.status != 0 {
        assert!(exported.stderr.contains("cannot export"), "{name}: {exported:?}");
        return false;
    }
    let verifier = Verifier::new(&exported.stdout);
    let ours = report(text, arguments);
    let claims = exported.stdout.lines().filter_map(|line| line.strip_prefix("ltl ")?.split(' ').next());
    for property in ["mutual-exclusion", "no-faults", "deadlock-freedom", "starvation-freedom"] {
        // A program with no critical section is not given every verdict.
        let Some(verdict) = ours["properties"][property]["verdict"].as_str() else { continue };
        let flags: &[&str] = if property.ends_with("freedom") { &["-a", "-f"] } else { &[] };
        let mut claims = claims.clone().filter(|claim| claim.starts_with(&property.replace('-', "_")));
        let holds = claims.all(|claim| verifier.search(claim, flags).contains("errors: 0"));
        assert_eq!(verdict, if holds { "holds" } else { "violated" }, "{property} of {name} {arguments:?}");
    }
    // A fault ends Spin's search early.
    if ours["properties"]["no-faults"]["verdict"] == "holds" {
        let states = ours["states"].as_u64().unwrap() + u64::from(exported.stdout.contains("\ninit {"));
        let search = verifier.search("no_faults", &[]);
        assert!(search.contains(&format!(" {states} states, stored")), "{name} has {states} states, but {search}");
    }
    true
}

/// Spin's `pan`, compiled for one model.
struct Verifier(TempDir);

impl Verifier {
    fn new(model: &str) -> Self {
        let verifier = Self(TempDir::new().unwrap());
        std::fs::write(verifier.0.path().join("model.pml"), model).unwrap();
        verifier.output(Command::new("spin").args(["-a", "model.pml"]));
        verifier.output(Command::new("gcc").args(["-O0", "-w", "-DNOREDUCE", "-DNFAIR=3", "-o", "pan", "pan.c"]));
        verifier
    }

    fn search(&self, claim: &str, flags: &[&str]) -> String {
        let pan = self.0.path().join("pan");
        let output = self.output(Command::new(pan).args(["-n", "-w18", "-m300000", "-N", claim]).args(flags));
        let is_decided = match output.contains("errors: 0") {
            true => !output.contains("too small") && !output.contains("Search not completed"),
            false => output.contains("assertion violated") || output.contains("acceptance cycle (at"),
        };
        assert!(is_decided, "{output}");
        output
    }

    fn output(&self, command: &mut Command) -> String {
        let ran = Ran::from(command.current_dir(self.0.path()).output().expect("Spin and gcc are installed"));
        assert_eq!(ran.status, 0, "{command:?}: {ran:?}");
        ran.stdout
    }
}
