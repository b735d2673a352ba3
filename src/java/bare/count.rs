//! How many threads there are, and why.

use super::tournament::{self, halves};
use super::{arguments, block_count, is_written_anywhere, words};
use crate::java::survey::{Survey, integer, less_one, simple_name};
use crate::java::symbols::{MethodId, TOP};
use crate::java::syntax::tree::{BinaryOp, Expr, ExprKind, File, Method, StmtKind};
use crate::java::unit::{Findings, Unit};
use crate::program::{MAX_THREADS, Reading};
use crate::source::Lowered;
use crate::source::{Diagnostic, Sources, Topic};

/// The largest count that is taken from a constant. Programs run with more threads than can be checked.
const MAX_DECLARED: i64 = 4;

const NOT_SIZED: &str = "that is the default, and `-n 3` tries more";

pub(super) struct Count {
    pub threads: usize,
    /// None when the user chose it.
    pub reason: Option<String>,
}

impl Count {
    pub fn of(sources: &Sources, file: &File, reading: &Reading, findings: &Findings) -> Lowered<Self> {
        let sides = findings.sides;
        let (threads, reason) = match reading.threads {
            Some(threads) if !(1..=MAX_THREADS).contains(&threads) => {
                let error = Diagnostic::error(format!("cannot check {threads} threads"));
                return Err(error.with_help(format!("`-n` takes a number from 1 to {MAX_THREADS}")));
            }
            _ if !file.threads.is_empty() => {
                return block_count::total(file, reading, findings)?.for_two(sources, findings);
            }
            Some(threads) if sides > 0 && threads != sides => {
                let error = Diagnostic::error(format!("`-n {threads}` does not match the number of entry methods"));
                return Err(error.with_help("each thread calls one of its own, so leave `-n` out"));
            }
            Some(threads) => (threads, None),
            None if sides > 0 => (sides, Some("one for each entry method")),
            None if findings.is_for_two => (2, Some("the lock is written for two")),
            None if findings.other_thread.is_some() => (2, Some(NOT_SIZED)),
            None => match &findings.declared_count {
                Some((threads, reason)) => (*threads, Some(reason.as_str())),
                None if findings.has_readers => (3, Some("enough for two readers to keep a writer out")),
                None if findings.is_full_tree => (4, Some("the lock's tree is built for a power of two")),
                None if findings.is_sized_by_thread_count => {
                    (3, Some("the default for a lock sized by its thread count"))
                }
                None => (2, Some(NOT_SIZED)),
            },
        };
        Self { threads, reason: reason.map(str::to_owned) }.for_two(sources, findings)
    }

    /// Refuses `j` where there is no one other thread.
    fn for_two(self, sources: &Sources, findings: &Findings) -> Lowered<Self> {
        if let Some(span) = findings.other_thread.filter(|_| self.threads > 2) {
            let (name, threads) = (sources.text(span), self.threads);
            let error = Diagnostic::error(format!("`{name}` means the other of two threads, and there are {threads}"));
            return Err(error.at(span).with_help("check it with two threads, or declare `j`"));
        }
        Ok(self)
    }
}

/// Records what the lock says of its thread count. `code` is all that runs.
pub(super) fn learn(unit: &mut Unit, enter: MethodId, code: &Survey) {
    let is_for_two = is_for_two(unit, enter, code);
    find_constants(unit, code, is_for_two);
    let is_sized = unit.findings.is_sized_by_thread_count;
    unit.findings.is_for_two = is_for_two && is_sized;
    unit.findings.is_full_tree = is_sized && tournament::must_be_full(code);
    if is_sized && code.expressions.iter().any(|it| masks(it)) {
        unit.findings.declared_count.get_or_insert((4, "the lock's mask needs a power of two".to_owned()));
    }
    let enter = unit.symbols.method(enter);
    if let Some(length) = common_length(code, enter.tree).filter(|_| !is_sized && !is_for_two && enter.owner != TOP) {
        unit.findings.declared_count = Some((length as usize, "the length of the lock's arrays".to_owned()));
    }
    if let Some(expr) =
        code.expressions.iter().find(|it| halves(it)).filter(|_| is_sized && !unit.thread_count.is_power_of_two())
    {
        let note =
            Diagnostic::note(format!("the lock is given {} threads, which is not a power of two", unit.thread_count));
        unit.note(note.at(expr.span).with_help("if its tree must be full, check it with `-n 4`"));
    }
}

/// The one length, 3 or 4, of all the arrays, if the entry method loops up to it.
fn common_length(code: &Survey, enter: &Method) -> Option<i64> {
    let mut lengths = code.expressions.iter().flat_map(|expr| match &expr.kind {
        ExprKind::NewArray { lengths, .. } => &lengths[..],
        _ => &[],
    });
    let length = integer(lengths.next()?).filter(|it| (3..=MAX_DECLARED).contains(it))?;
    let is_bound = |expr: &&Expr| {
        matches!(&expr.kind, ExprKind::Binary { op: BinaryOp::Less, right, .. }
            if integer(right) == Some(length) || simple_name(right) == Some("length"))
    };
    let loops = Survey::of_methods([enter]).expressions.iter().any(is_bound);
    (loops && lengths.all(|other| integer(other) == Some(length))).then_some(length)
}

/// Finds the fields that stand for the thread count.
fn find_constants(unit: &mut Unit, code: &Survey, is_for_two: bool) {
    for id in unit.used_fields.clone() {
        let (field, symbols) = (unit.symbols.field(id), &unit.symbols);
        let (name, value) =
            (field.name, field.value.and_then(|it| unit.constants.replaced.get(&it.span).copied().or(integer(it))));
        let is_capacity = words::is_amount(name) && arguments::sizes(code, name) && field.owner != TOP;
        if !(words::is_thread_count(name) || is_capacity) {
            continue;
        }
        // `main` may read the count from its input. Or a constructor that takes it may forget to keep it.
        let is_forgotten = || unit.findings.is_given_thread_count && !is_written_anywhere(symbols, name);
        let is_open = field.modifiers.is_static
            && field.owner != TOP
            && field.value.is_none_or(|it| integer(it) == Some(0))
            && !is_forgotten();
        if !(is_open || value.is_some_and(|value| value >= 2))
            || !symbols.field_type(id).is_ok_and(|ty| ty.is_integral())
            || code.writes().any(|(target, _)| simple_name(target) == Some(name))
        {
            continue;
        }
        // Where there is a count already, another number is a capacity, and stays as it is.
        let key = (symbols.class(field.owner).name.to_owned(), name.to_owned());
        let has_better = |&other: &_| other != id && words::is_thread_count(symbols.field(other).name);
        let has_count = unit.findings.uses_given_count
            || (!words::is_thread_count(name) && unit.used_fields.iter().any(has_better));
        if (has_count || is_for_two) && !is_open {
            continue;
        }
        let span = field.value.map_or(symbols.class(field.owner).span, |value| value.span);
        unit.findings.count_fields.insert(key);
        unit.findings.is_sized_by_thread_count = true;
        let declared = match value {
            Some(value @ 2..=MAX_DECLARED) => Some((value as usize, format!("as `{name}` says"))),
            Some(value @ 2..) => {
                let needs_power_of_two = tournament::must_be_full(code)
                    || ((value as u64).is_power_of_two() && code.expressions.iter().any(|it| halves(it) || masks(it)));
                Some((if needs_power_of_two { 4 } else { 3 }, format!("in place of the {value} that `{name}` says")))
            }
            _ => None,
        };
        unit.findings.declared_count = unit.findings.declared_count.take().or(declared);
        if value != Some(unit.thread_count as i64) {
            let note = format!("`{name}` is taken to be the number of threads, and is set to {}", unit.thread_count);
            let topic = value.filter(|_| !is_open).map(|_| Topic::RewrittenConstant);
            unit.note(Diagnostic::note(note).at(span).with_help("`-n` chooses the number").about(topic));
        }
    }
}

/// Whether the entry method works out "the other thread", with no loop over threads and no tree.
fn is_for_two(unit: &Unit, enter: MethodId, code: &Survey) -> bool {
    let is_other = |expr: &&Expr| match &expr.kind {
        ExprKind::Binary { op: BinaryOp::Subtract, left, .. } => {
            integer(left) == Some(2 * unit.first_id.clamp(0, 1) + 1)
        }
        ExprKind::Binary { op: BinaryOp::BitXor, right, .. } => integer(right) == Some(1),
        ExprKind::Binary { op: BinaryOp::Remainder, left, right } => {
            integer(right) == Some(2) && matches!(left.kind, ExprKind::Binary { op: BinaryOp::Add, .. })
        }
        _ => false,
    };
    let enter = Survey::of_methods([unit.symbols.method(enter).tree]);
    let is_loop = |kind: &StmtKind| matches!(kind, StmtKind::For { .. } | StmtKind::ForEach { .. });
    enter.expressions.iter().any(is_other)
        && !enter.statements.iter().any(|statement| is_loop(&statement.kind))
        && !code.expressions.iter().any(|expr| scales(expr) || matches!(expr.kind, ExprKind::Quantified { .. }))
}

/// `x & (size - 1)`, which is `x % size` only for a power of two.
fn masks(expr: &Expr) -> bool {
    let is_count = |name: &str| words::is_thread_count(name) || words::is_amount(name) || name == "length";
    let is_mask = |it| less_one(it).and_then(simple_name).is_some_and(is_count);
    matches!(&expr.kind, ExprKind::Binary { op: BinaryOp::BitAnd, left, right } if is_mask(left) || is_mask(right))
}

/// Whether the expression is of the kind that walks a tree.
fn scales(expr: &Expr) -> bool {
    use BinaryOp::{Divide, Multiply, ShiftLeft, ShiftRight, UnsignedShiftRight};
    let (ExprKind::Binary { op, .. } | ExprKind::Assign { op: Some(op), .. }) = &expr.kind else { return false };
    matches!(op, Divide | Multiply | ShiftLeft | ShiftRight | UnsignedShiftRight)
}
