//! What the harness passes to the constructors and methods that it calls.

use super::words;
use crate::java::library::threads;
use crate::java::survey::{Survey, simple_name};
use crate::java::symbols::{MethodId, Symbols};
use crate::java::syntax::tree::{Expr, ExprKind, Parameter, Stmt, StmtKind, TypeKind};
use crate::program::ClassId;
use crate::source::Diagnostic;
use crate::source::Lowered;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Meaning {
    Id,
    OtherId,
    Count,
    /// How long to back off, which is given as 1.
    Delay,
    /// An array or an object, which all threads are given.
    Shared,
    /// The check is refused if the value decides anything.
    Unknown,
}

/// A constructor, or the implicit one, with what each of its parameters is for.
pub(super) struct Constructor {
    pub method: Option<MethodId>,
    pub meanings: Vec<Meaning>,
}

impl Constructor {
    pub fn of(symbols: &Symbols, class: ClassId) -> Lowered<Self> {
        let info = symbols.class(class);
        let declared = symbols.constructors(class);
        if declared.is_empty() && info.record_components().is_none_or(<[_]>::is_empty) {
            return Ok(Self { method: None, meanings: Vec::new() });
        }
        let is_thread = symbols.is_subclass(class, threads::class(symbols))
            || symbols.ancestors(class).into_iter().any(|each| symbols.class(each).name == "Runnable");
        let all = declared.iter().map(|&it| Self { method: Some(it), meanings: meanings(symbols, it, is_thread) });
        let best = all.min_by_key(|it| {
            let unclear = it.meanings.iter().filter(|it| matches!(it, Meaning::Shared | Meaning::Unknown)).count();
            (it.takes(Meaning::Id) != is_thread, unclear, !it.takes(Meaning::Count))
        });
        let is_opaque = |it: &Self| it.meanings.len() > 1 && it.meanings.iter().all(|&it| it == Meaning::Unknown);
        let span = declared.first().map_or(info.span, |&first| symbols.method(first).tree.name.span);
        best.filter(|it| is_thread || !is_opaque(it)).ok_or_else(|| unclear(info.name).at(span))
    }

    pub fn takes(&self, meaning: Meaning) -> bool {
        self.meanings.contains(&meaning)
    }
}

pub(super) fn unclear(class: &str) -> Diagnostic {
    Diagnostic::error(format!("cannot tell what to pass to the constructor of `{class}`")).with_help(
        "give it one that takes the number of threads or nothing, or build the lock yourself and \
         call it from `thread { … critical(); … }` blocks",
    )
}

/// For a constructor or a method that sets the lock up: by each parameter's name, the name of the
/// field that keeps it, and its use.
pub(super) fn meanings(symbols: &Symbols, method: MethodId, is_thread: bool) -> Vec<Meaning> {
    let info = symbols.method(method);
    let code = Survey::of_methods([info.tree]);
    let class = Survey::of_class(symbols.class(info.owner).members);
    let allocates = works_out_a_length(&code);
    let meaning = |parameter: &Parameter| {
        let name = parameter.name.text.as_str();
        let kept = code.assignments().filter(|(_, value)| simple_name(value) == Some(name));
        let fields: Vec<&str> = kept.filter_map(|(field, _)| simple_name(field)).collect();
        let is_called = |test: fn(&str) -> bool| test(name) || fields.iter().any(|field| test(field));
        let is_sizing = sizes(&code, name) || fields.iter().any(|field| sizes(&class, field));
        let is_passed_on = code.calls().any(|(target, _, arguments)| {
            target.is_none() && arguments.iter().any(|argument| simple_name(argument) == Some(name))
        });
        match symbols.resolve(&parameter.ty, info.context()) {
            Ok(ty) if ty.is_integral() => match () {
                _ if is_called(words::is_id) && !is_sizing => Meaning::Id,
                _ if is_called(words::is_other_id) && info.tree.parameters.len() > 1 => Meaning::OtherId,
                _ if is_thread && !is_sizing && fields.iter().any(|field| indexes(&class, field)) => Meaning::Id,
                _ if is_called(words::is_delay) => Meaning::Delay,
                _ if is_called(words::is_thread_count) => Meaning::Count,
                _ if info.tree.parameters.len() == 1
                    && (is_sizing || allocates || is_passed_on || is_called(words::is_amount)) =>
                {
                    Meaning::Count
                }
                _ if is_sizing && is_called(words::is_amount) => Meaning::Count,
                _ => Meaning::Unknown,
            },
            Ok(ty) if ty.primitive().is_none() && !ty.is_string() => Meaning::Shared,
            _ => Meaning::Unknown,
        }
    };
    let all: Vec<_> = info.tree.parameters.iter().map(meaning).collect();
    let is_repeated = |meaning| {
        !matches!(meaning, Meaning::Shared | Meaning::Delay) && all.iter().filter(|&&it| it == meaning).count() > 1
    };
    all.iter().map(|&meaning| if is_repeated(meaning) { Meaning::Unknown } else { meaning }).collect()
}

/// Whether the code makes an array whose length is in a variable that it sets.
fn works_out_a_length(code: &Survey) -> bool {
    let is_set = |name: &str| {
        code.variables.iter().any(|local| local.name.text == name)
            || code.assignments().any(|(target, _)| simple_name(target) == Some(name))
    };
    let is_worked_out =
        |length: &Expr| Survey::of_expression(length).expressions.into_iter().filter_map(simple_name).any(is_set);
    let mut expressions = code.expressions.iter();
    expressions.any(|it| matches!(&it.kind, ExprKind::NewArray { lengths, .. } if lengths.iter().any(is_worked_out)))
}

/// For the entry and exit methods. None if they cannot be called.
pub(super) fn of_protocol(symbols: &Symbols, method: MethodId) -> Option<Vec<Meaning>> {
    let parameters = &symbols.method(method).tree.parameters;
    if !symbols.parameter_types(method).ok()?.iter().all(|ty| ty.is_integral()) {
        return None;
    }
    let meaning = |name: &str| match () {
        _ if words::is_delay(name) || ["time", "permit"].iter().any(|word| words::plain(name).contains(word)) => None,
        _ if parameters.len() == 1 || words::is_id(name) => Some(Meaning::Id),
        _ if words::is_other_id(name) => Some(Meaning::OtherId),
        _ => words::is_thread_count(name).then_some(Meaning::Count),
    };
    let all: Vec<_> = parameters.iter().map(|it| meaning(&it.name.text)).collect::<Option<_>>()?;
    (all.is_empty() || all.iter().filter(|&&it| it == Meaning::Id).count() == 1).then_some(all)
}

/// In `lock(j, i)` and `unlock(j)`, `j` cannot be both the other thread and this one.
pub(super) fn check_names_agree(symbols: &Symbols, enter: MethodId, leave: MethodId) -> Lowered<()> {
    let named = |method, wanted| {
        let mut parameters = symbols.method(method).tree.parameters.iter().zip(of_protocol(symbols, method)?);
        parameters.find(|(_, meaning)| *meaning == wanted).map(|(parameter, _)| &parameter.name)
    };
    match (named(enter, Meaning::OtherId), named(leave, Meaning::Id)) {
        (Some(other), Some(own)) if other.text == own.text => {
            let error = Diagnostic::error("cannot tell which parameter is the thread's own id").at(other.span);
            Err(error.with_help("call that one `me`, and the other `other`"))
        }
        _ => Ok(()),
    }
}

/// The class of the thread whose object an entry or exit method takes.
pub(super) fn thread(symbols: &Symbols, method: MethodId) -> Option<ClassId> {
    let [ty] = &symbols.parameter_types(method).ok()?[..] else { return None };
    ty.class_id().filter(|&class| symbols.is_subclass(class, threads::class(symbols)))
}

/// The class of the queue node that an entry or exit method takes, if anyone can make one.
pub(super) fn node(symbols: &Symbols, method: MethodId) -> Option<ClassId> {
    let [ty] = &symbols.parameter_types(method).ok()?[..] else { return None };
    let (class, info) = ty.class_id().map(|class| (class, symbols.class(class)))?;
    let is_node = info.tree().is_some() && words::plain(info.name).contains("node");
    let is_plain = !info.is_inner && !info.is_abstract() && Constructor::of(symbols, class).ok()?.meanings.is_empty();
    let has_id = info.fields.iter().any(|&field| words::is_id(symbols.field(field).name));
    (is_node && is_plain && !has_id).then_some(class)
}

/// Whether the variable gives the length of an array or a list, or the end of a loop.
pub(super) fn sizes(code: &Survey, name: &str) -> bool {
    let mentions = |expr: &Expr| Survey::of_expression(expr).mentions(name);
    let is_length = |expr: &&Expr| match &expr.kind {
        ExprKind::NewArray { lengths, .. } => lengths.iter().any(mentions),
        ExprKind::New { ty, arguments, .. } => {
            let TypeKind::Named { path, .. } = &ty.kind else { return false };
            path.iter().any(|part| part.text.contains("Array")) && arguments.iter().any(mentions)
        }
        ExprKind::Call { name, arguments, .. } => name.text == "nCopies" && arguments.first().is_some_and(mentions),
        _ => false,
    };
    let fills = |statement: &&Stmt| {
        matches!(&statement.kind, StmtKind::For { condition: Some(condition), body, .. }
            if mentions(condition) && Survey::of_statement(body).calls().any(|(_, name, _)| name.text == "add"))
    };
    code.expressions.iter().any(is_length)
        || code.statements.iter().any(fills)
        || code.variables.iter().any(|variable| variable.lengths.iter().any(mentions))
}

fn indexes(code: &Survey, name: &str) -> bool {
    let is_index =
        |expr: &&Expr| matches!(&expr.kind, ExprKind::Index { index, .. } if simple_name(index) == Some(name));
    code.expressions.iter().any(is_index)
}
