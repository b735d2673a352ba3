//! Edits that add one write, one wait or one signal.

use indexmap::IndexSet;

use super::{Edit, Site};
use crate::program::Language;
use crate::source::Statement;
use crate::source::token::Kind;

/// No tier tries more than this many.
const MOST_EDITS: usize = 2500;
/// A call that takes or waits, and those that may answer it.
const ANSWERS: [(&str, &[&str]); 8] = [
    ("wait", &["signal", "notifyAll"]),
    ("await", &["signalAll", "countDown"]),
    ("acquire", &["release"]),
    ("lock", &["unlock"]),
    ("P", &["V"]),
    ("sem_wait", &["sem_post"]),
    ("pthread_mutex_lock", &["pthread_mutex_unlock"]),
    ("mtx_lock", &["mtx_unlock"]),
];

pub(super) fn simple(site: &Site) -> Vec<Edit> {
    let (calls, end) = (calls(site), if site.outline.is_pseudo_code { "" } else { ";" });
    let assign = [":=", "←"]
        .into_iter()
        .find(|sign| site.outline.text.contains(sign) && site.outline.is_pseudo_code)
        .unwrap_or("=");
    let writes = everywhere(site, |beside| {
        let settings = settings(site, beside).into_iter().filter(|_| !site.is_program);
        calls
            .iter()
            .cloned()
            .chain(settings.map(|(cell, value)| match cell.strip_suffix(".get()") {
                Some(atomic) => format!("{atomic}.set({value});"),
                None => format!("{cell} {assign} {value}{end}"),
            }))
            .collect()
    });
    let waits = everywhere(site, |beside| tests(site, beside).iter().map(|test| wait(site, test)).collect());
    writes.chain(waits).take(MOST_EDITS).collect()
}

/// As Peterson's. They are many, so they go only at the end of a block.
pub(super) fn two_part_waits(site: &Site) -> Vec<Edit> {
    let lasts = site.statements.iter().filter(|it| it.list.is_some() && site.outline.following(it).next().is_none());
    let edits = lasts.flat_map(|beside| {
        let tests = tests(site, beside);
        let variable = |test: &str| test.trim_start_matches('!').split(['[', ' ']).next().map(str::to_owned);
        let pairs =
            tests.iter().enumerate().flat_map(|(at, one)| tests[at + 1..].iter().map(move |other| (one, other)));
        let pairs = pairs.filter(|(one, other)| variable(one) != variable(other));
        pairs
            .map(|(one, other)| site.inserting(&wait(site, &format!("{one} && {other}")), beside, false))
            .collect::<Vec<_>>()
    });
    edits.take(MOST_EDITS).collect()
}

fn everywhere(site: &Site, statements: impl Fn(&Statement) -> Vec<String>) -> impl Iterator<Item = Edit> {
    let fillings =
        site.empty_functions().flat_map(|it| statements(&it).into_iter().map(move |code| site.filling(&code, &it)));
    let fillings: Vec<Edit> = fillings.collect();
    fillings.into_iter().chain(site.statements.iter().filter(|it| it.list.is_some()).flat_map(move |beside| {
        let follows_another =
            site.statements.iter().any(|it| it.list == beside.list && it.tokens.end == beside.tokens.start);
        let (statements, sides) = (statements(beside), if follows_another { &[false][..] } else { &[true, false] });
        sides
            .iter()
            .flat_map(|&is_before| statements.iter().map(move |code| site.inserting(code, beside, is_before)))
            .collect::<Vec<_>>()
    }))
}

fn wait(site: &Site, test: &str) -> String {
    if site.outline.is_pseudo_code { format!("while {test} do skip") } else { format!("while ({test}) {{}}") }
}

fn tests(site: &Site, beside: &Statement) -> Vec<String> {
    let test = |(cell, value): (String, String)| match value.as_str() {
        "true" => vec![cell],
        "false" => vec![format!("!{cell}")],
        _ => vec![format!("{cell} == {value}"), format!("{cell} != {value}")],
    };
    settings(site, beside).into_iter().filter(|_| !site.is_program).flat_map(test).collect()
}

/// Each shared cell that can be named here, with each value that it might have.
fn settings(site: &Site, beside: &Statement) -> IndexSet<(String, String)> {
    let outline = &site.outline;
    let locals: Vec<String> = site.numbers(beside).into_iter().map(str::to_owned).collect();
    let tokens = || site.statements.iter().flat_map(|it| site.own_tokens(it));
    let literals = tokens().filter(|&at| outline.tokens[at].kind == Kind::Number).map(|at| outline.word(at).to_owned());
    let mut numbers: IndexSet<String> =
        locals.iter().cloned().chain(["0".to_owned(), "1".to_owned()]).chain(literals).collect();
    // With two threads, the other one.
    numbers.extend(locals.first().filter(|_| locals.len() == 1).map(|id| format!("1 - {id}")));
    let mut settings = IndexSet::new();
    for variable in site.shared.iter().filter(|it| it.name != it.name.to_uppercase() || it.name.len() == 1) {
        let uses = tokens().filter(|&at| outline.word(at) == variable.name && outline.word(at + 1) == "[");
        let written = uses.map(|at| outline.written(&(at..outline.past_brackets(at + 1))).to_owned());
        let cells: IndexSet<String> = match variable.is_array {
            true => numbers
                .iter()
                .filter(|it| it.parse::<i64>().is_err())
                .map(|index| format!("{}[{index}]", variable.name))
                .chain(written)
                .collect(),
            false => IndexSet::from([variable.name.to_owned()]),
        };
        let is_atomic = site.language != Language::C && outline.written(&variable.declaration.head).contains("Atomic");
        let truths =
            if site.language == Language::C && !outline.text.contains("true") { ["1", "0"] } else { ["true", "false"] };
        for cell in cells.into_iter().map(|cell| if is_atomic { cell + ".get()" } else { cell }) {
            let values: Vec<&str> =
                if variable.is_truth { truths.to_vec() } else { numbers.iter().map(String::as_str).collect() };
            settings.extend(values.into_iter().map(|value| (cell.clone(), value.to_owned())));
        }
    }
    settings
}

/// The calls of locks and semaphores that the file makes, and those that would answer them.
fn calls(site: &Site) -> IndexSet<String> {
    let mut calls = IndexSet::new();
    for statement in site.statements.iter().filter(|it| !it.has_inner && it.head == it.tokens) {
        let code = site.outline.written(&statement.tokens);
        for (taking, answers) in ANSWERS {
            let word =
                site.outline.words(statement.tokens.clone()).find(|word| *word == taking || answers.contains(word));
            calls.extend(
                word.iter()
                    .flat_map(|word| answers.iter().chain([&taking]).map(move |other| code.replacen(word, other, 1))),
            );
        }
    }
    calls
}
