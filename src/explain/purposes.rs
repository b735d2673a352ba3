//! What each statement is for: the property that fails without it, or with it out of order.

use crate::source::token::Kind;
use rayon::prelude::*;

use crate::check::{Checked, Counterexample, Error, Options, Property, Source, Verdict, Watcher, check_here};
use crate::repair::{Edit, Site};
use crate::source::{Diagnostic, FileId, Span, Statement};

/// Of a longer source, only the first are tried.
const MOST_STATEMENTS: usize = 60;
const STATES: u64 = 200_000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Change {
    Without,
    /// It changes places with the next statement.
    Swapped,
}

/// A change to the statement that starts at this line and column, or first on that line.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Slip {
    pub change: Change,
    pub line: usize,
    pub column: Option<usize>,
}

pub(crate) struct Purpose {
    pub span: Span,
    /// The statement on one line.
    pub code: String,
    /// What goes wrong after each slip that does harm.
    pub failures: Vec<(Slip, Property, Box<Counterexample>)>,
    /// Whether all that held is proved to hold without it.
    pub is_spare: bool,
}

pub(super) fn all(
    source: &Source,
    checked: &Checked,
    options: &(dyn Fn() -> Options + Sync),
    watcher: &dyn Watcher,
) -> Vec<Purpose> {
    let (report, sites) = (&checked.report, Site::all(checked));
    let Some(site) = sites.iter().find(|site| site.file == FileId::default()) else { return Vec::new() };
    let try_slip = |statement: &Statement, change: Change| {
        let text = edit(site, statement, change)?.applied_to(site.outline.text);
        let options = Options { max_states: options().max_states.or(Some(STATES)), ..options() };
        let after = check_here(&source.with_texts(&report.subject.sources, [(site.file, text)]), &options, watcher)
            .ok()?
            .report;
        let is_lost = |it: &(Property, &Counterexample)| {
            report.verdict(it.0) == Some(Verdict::Holds) && it.1.follows_from.is_none()
        };
        let is_same_question =
            (after.subject.kind, after.subject.threads) == (report.subject.kind, report.subject.threads);
        let lost = after.violations().filter(is_lost).min_by_key(|it| !after.requires(it.0));
        let is_spare = report.findings.keys().all(|&it| after.verdict(it) == report.verdict(it));
        is_same_question.then(|| (lost.map(|(property, found)| (property, Box::new(found.clone()))), is_spare))
    };
    let purpose = |statement: &&Statement| {
        let (span, mut failures, mut is_spare) = (site.outline.span(&statement.head), Vec::new(), false);
        let place = report.subject.sources.locate(span);
        let column = Some(place.column)
            .filter(|_| first_on_line(site, place.line).is_some_and(|it| it.tokens != statement.tokens));
        for change in [Change::Without, Change::Swapped] {
            let Some((lost, is_same)) = try_slip(statement, change) else { continue };
            is_spare |= is_same && change == Change::Without;
            failures.extend(lost.map(|(property, found)| (Slip { change, line: place.line, column }, property, found)));
        }
        // That a program does not need a statement for its synchronisation says nothing of it.
        let declares = site.outline.tokens[statement.head.start + 1].kind == Kind::Word;
        let is_spare = is_spare && !site.is_program && !report.subject.has_driver && !declares;
        (is_spare || !failures.is_empty()).then(|| Purpose { span, code: site.gist(statement), failures, is_spare })
    };
    let mut statements: Vec<&Statement> =
        site.statements.iter().filter(|it| !it.has_inner || site.outline.word(it.head.start) != "for").collect();
    statements.sort_by_key(|it| it.tokens.start);
    statements.truncate(MOST_STATEMENTS);
    statements.par_iter().with_max_len(1).filter_map(purpose).collect()
}

/// The source with one slip in it.
pub(crate) fn with_slip(source: &Source, checked: &Checked, slip: Slip) -> Result<Source, Error> {
    let (sources, sites) = (&checked.report.subject.sources, Site::all(checked));
    let text = sites.iter().find(|site| site.file == FileId::default()).and_then(|site| {
        let is_there = |it: &&Statement| {
            let place = sources.locate(site.outline.span(&it.tokens));
            (place.line, Some(place.column)) == (slip.line, slip.column)
        };
        let statement =
            if slip.column.is_some() { site.statements.iter().find(is_there) } else { first_on_line(site, slip.line) };
        Some(edit(site, statement?, slip.change)?.applied_to(site.outline.text))
    });
    let text = text.ok_or_else(|| {
        let needs = if slip.change == Change::Swapped { ", with another after it," } else { "" };
        let error =
            Diagnostic::error(format!("no statement that a thread runs{needs} starts there on line {}", slip.line));
        Error::unplaced(error.with_help("`doorway explain` with no such option lists the lines"))
    })?;
    Ok(source.with_texts(sources, [(FileId::default(), text)]))
}

fn first_on_line<'s>(site: &'s Site, line: usize) -> Option<&'s Statement> {
    site.statements.iter().filter(|it| site.line(it.tokens.start) == line).min_by_key(|it| it.tokens.start)
}

fn edit(site: &Site, statement: &Statement, change: Change) -> Option<Edit> {
    let holds_claim = |it: &Statement| {
        let inner = site.outline.statements.iter().filter(|inner| it.tokens.contains(&inner.tokens.start));
        inner.into_iter().any(|inner| site.statements.iter().all(|own| own.tokens != inner.tokens))
    };
    match change {
        _ if holds_claim(statement) => None,
        Change::Without => Some(site.dropping(statement, true)),
        Change::Swapped => site
            .outline
            .following(statement)
            .next()
            .filter(|it| !holds_claim(it))
            .map(|it| site.swapping(statement, it)),
    }
}
