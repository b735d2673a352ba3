//! Edits that change a word, or the order of what is already there.

use indexmap::IndexSet;

use super::{Edit, Site, guards};
use crate::source::Statement;
use crate::source::token::Kind;

/// A word may be changed to another of its group.
const ALIKE: &[&[&str]] = &[
    &["==", "!=", "<", "<=", ">", ">="],
    &["&&", "||"],
    &["and", "or"],
    &["true", "false"],
    &["TRUE", "FALSE"],
    &["+", "-"],
    &["++", "--"],
    &["∃", "∀"],
    &["exists", "forall"],
    &["max", "min"],
    &["break", "continue"],
];
/// Each wakes one waiter, and the next wakes them all.
const WAKES: [(&str, &str); 5] = [
    ("notify", "notifyAll"),
    ("signal", "signalAll"),
    ("pthread_cond_signal", "pthread_cond_broadcast"),
    ("cnd_signal", "cnd_broadcast"),
    ("notify_one", "notify_all"),
];
/// A statement is swapped with this many of those after it.
const FARTHEST_SWAP: usize = 3;

pub(super) fn likeliest(site: &Site) -> Vec<Edit> {
    let mut edits = Vec::new();
    for statement in &site.statements {
        edits.extend(swaps(site, statement).take(1));
        edits.extend(other_lock_order(site, statement));
    }
    edits.extend(wakes_and_waits(site));
    edits.extend(guards::all(site));
    for (statement, at) in changeable(site) {
        let (word, next) = (site.outline.word(at), site.outline.word(at + 1));
        let mut others: IndexSet<String> = alike(site, word).map(str::to_owned).collect();
        if let (Kind::Number, Ok(number)) = (site.outline.tokens[at].kind, word.parse::<i32>()) {
            let near = [0, 1, 2, number.saturating_sub(1), number.saturating_add(1)].into_iter().filter(|&it| it >= 0);
            others.extend(
                near.map(|it| it.to_string()).chain(site.numbers(statement).into_iter().take(1).map(str::to_owned)),
            );
        }
        edits.extend(others.iter().filter(|other| *other != word).map(|other| site.replacing(at..at + 1, other)));
        edits.extend((word == "!" && next != "=").then(|| site.replacing(at..at + 2, next)));
    }
    edits
}

pub(super) fn others(site: &Site) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (statement, at) in changeable(site).filter(|&(_, at)| site.outline.tokens[at].kind != Kind::Keyword) {
        let (word, [before, next]) =
            (site.outline.word(at), [at.saturating_sub(1), at + 1].map(|it| site.outline.word(it)));
        let (numbers, mut others) = (site.numbers(statement), IndexSet::<String>::new());
        let is_use = site.outline.tokens[at.saturating_sub(1)].kind == Kind::Symbol
            && !matches!(before, "∃" | "∀")
            && next != "=";
        if (numbers.contains(word) || word == "n") && is_use || site.outline.tokens[at].kind == Kind::Number {
            others.extend(numbers.iter().chain(&["0", "1"]).map(|it| it.to_string()));
            others.extend(
                [format!("1 - {word}"), format!("{word} + 1"), format!("{word} - 1")]
                    .into_iter()
                    .filter(|_| word.parse::<i64>().is_err()),
            );
        } else if let Some(own) = site.variable(word) {
            let like = site.shared.iter().filter(|it| (it.is_array, it.is_truth) == (own.is_array, own.is_truth));
            others.extend(like.map(|it| it.name.to_owned()));
            others.extend((own.is_truth && matches!(before, "(" | "&&" | "||")).then(|| format!("!{word}")));
        }
        edits.extend(others.iter().filter(|other| *other != word).map(|other| site.replacing(at..at + 1, other)));
        if matches!(next, "+" | "-") && site.outline.word(at + 2) == "1" {
            edits.push(site.replacing(at..at + 3, word));
        } else if word == "1" && next == "-" {
            edits.push(site.replacing(at..at + 3, site.outline.word(at + 2)));
        }
    }
    for statement in &site.statements {
        edits.extend(swaps(site, statement).skip(1));
        edits.extend((!site.is_program && !statement.has_inner).then(|| site.dropping(statement, false)));
    }
    edits
}

fn alike<'a>(site: &Site, word: &'a str) -> impl Iterator<Item = &'static str> + use<'a> {
    let in_listing: &[&[&str]] = if site.outline.is_pseudo_code { &[&["=", "!="]] } else { &[] };
    ALIKE.iter().chain(in_listing).filter(move |group| group.contains(&word)).flat_map(|group| group.iter().copied())
}

/// In a program, only the conditions on which threads wait: all else is what it is there to compute.
fn changeable<'s>(site: &'s Site) -> impl Iterator<Item = (&'s Statement, usize)> {
    let is_wait = |it: &Statement| {
        let mut words = site.outline.words(it.tokens.clone());
        let is_test = matches!(site.outline.word(it.head.start), "while" | "if")
            && site.outline.word(it.head.start + 2) != "true";
        is_test && (!it.has_inner || (it.tokens.len() - it.head.len() < 30 && words.any(|word| word.contains("wait"))))
    };
    let statements = site.statements.iter().filter(move |it| !site.is_program || is_wait(it));
    statements.flat_map(|statement| site.own_tokens(statement).map(move |at| (statement, at)))
}

fn swaps(site: &Site, statement: &Statement) -> impl Iterator<Item = Edit> {
    let is_free = |other: &&Statement| site.statements.iter().any(|it| it.tokens == other.tokens);
    site.outline
        .following(statement)
        .take(FARTHEST_SWAP)
        .take_while(is_free)
        .map(|other| site.swapping(statement, other))
}

/// `synchronized (a) { … synchronized (b) …` with the two exchanged.
fn other_lock_order(site: &Site, outer: &Statement) -> Option<Edit> {
    let is_locking = |it: &Statement| site.outline.word(it.head.start) == "synchronized" && it.head.len() > 3;
    let is_inside = |it: &&Statement| it.tokens.start > outer.tokens.start && it.tokens.end <= outer.tokens.end;
    let inner = site.statements.iter().filter(is_inside).find(|it| is_locking(it) && is_locking(outer))?;
    let [first, second] = [outer, inner].map(|it| site.line(it.head.start));
    Some(site.exchanging(
        &outer.head,
        &inner.head,
        format!("take the locks of lines {first} and {second} in the other order"),
    ))
}

/// `notify` to `notifyAll` and `if` to `while`: one at a time, and then everywhere.
fn wakes_and_waits(site: &Site) -> Vec<Edit> {
    let mut edits = Vec::new();
    for (old, new) in WAKES.into_iter().chain([("if", "while")]) {
        let places = site
            .statements
            .iter()
            .flat_map(|it| it.head.clone().map(move |at| (it, at)))
            .filter(|it| site.outline.word(it.1) == old);
        let places: Vec<_> = places.collect();
        edits.extend(places.iter().map(|&(_, at)| site.replacing(at..at + 1, new)));
        let is_about_waiting =
            |it: &Statement| old != "if" || site.outline.words(it.tokens.clone()).any(|word| word.contains("wait"));
        let mut all: Vec<usize> = places.iter().filter(|it| is_about_waiting(it.0)).map(|it| it.1).collect();
        all.sort_unstable();
        if let [others @ .., last] = &all[..]
            && !others.is_empty()
        {
            let others: Vec<String> = others.iter().map(|&at| site.line(at).to_string()).collect();
            let description =
                format!("on lines {} and {}, change `{old}` to `{new}`", others.join(", "), site.line(*last));
            edits.push(Edit {
                changes: all.iter().flat_map(|&at| site.replacing(at..at + 1, new).changes).collect(),
                description,
            });
        }
    }
    edits
}
