//! Classes of the library that take the place of a missing one, where its uses show what it is for.

use crate::java::bare::words;
use crate::java::library::threads::ID_GETTERS;
use crate::java::library::{self, PRINTER, PRINTING};
use crate::java::survey::{Survey, simple_name};
use crate::java::syntax::tree::{Expr, ExprKind, StmtKind, TypeKind};

pub(super) fn for_missing(survey: &Survey, class: &str) -> Option<&'static str> {
    if class != "Thread" && survey.thread_casts().any(|path| path.last().is_some_and(|last| last.text == class)) {
        Some("Thread")
    } else if class != "ThreadID" && gives_ids(survey, class) {
        Some("ThreadID")
    } else {
        only_prints(survey, class).then_some(PRINTER)
    }
}

/// Whether the code asks the class for what can only be the running thread's id.
fn gives_ids(survey: &Survey, class: &str) -> bool {
    let is_about_threads = |name: &str| words::plain(name).contains("thread");
    class != "Thread"
        && survey.calls().any(|(target, name, arguments)| {
            let is_id = match name.text.as_str() {
                "get" => words::is_id(class),
                getter => {
                    ID_GETTERS.contains(&getter)
                        && (words::is_id(class) || [class, getter].into_iter().any(is_about_threads))
                }
            };
            is_id && arguments.is_empty() && target.and_then(simple_name) == Some(class)
        })
}

/// Whether every call on the class, or on a variable of it, is a statement that is named as printing.
fn only_prints(survey: &Survey, class: &str) -> bool {
    let is_of_class = |target: &Expr| {
        let mut variables = survey.variables.iter().filter(|it| simple_name(target) == Some(&it.name.text)).peekable();
        match variables.peek() {
            None => simple_name(target) == Some(class),
            Some(_) => variables.any(|it| {
                matches!(&it.ty.kind, TypeKind::Named { path, .. } if path.last().is_some_and(|it| it.text == class))
            }),
        }
    };
    let prints = survey.statements.iter().filter(|statement| {
        matches!(&statement.kind, StmtKind::Expr(Expr { kind: ExprKind::Call { target: Some(target), name, .. }, .. })
            if PRINTING.contains(&name.text.as_str()) && is_of_class(target))
    });
    let prints = prints.count();
    prints > 0
        && library::classes().all(|it| it.name != class)
        && !library::written::has_class(class)
        && prints == survey.calls().filter(|(target, ..)| target.is_some_and(is_of_class)).count()
}
