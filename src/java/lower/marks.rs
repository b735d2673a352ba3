//! The evidence that a whole program gives the harness: where its statements are, and what its comments say.

use super::Body;
use super::jumps::Frame;
use crate::java::library::Call;
use crate::java::syntax::tree::{Stmt, StmtKind};
use crate::program::{Mark, Op, words};
use crate::source::{Diagnostic, Span, lexer};

impl Body<'_, '_> {
    pub fn mark(&mut self, mark: Mark, span: Span) {
        if self.is_marked() {
            self.code.emit(Op::Mark(mark), span);
        }
    }

    pub(super) fn mark_statement(&mut self, statement: &Stmt) {
        if !matches!(statement.kind, StmtKind::Block(_) | StmtKind::Empty) {
            self.mark(Mark::Statement { is_simple: is_simple(statement) }, statement.span);
        }
    }

    /// Marks the comments that stand before statement `next` of a block, or before its end. One that ends the line
    /// of a simple statement is about that statement, and so counts as before it.
    pub(super) fn mark_comments(&mut self, block: Span, statements: &[Stmt], next: usize) {
        if !self.is_marked() {
            return;
        }
        let sources = self.unit.sources;
        let gap = |next: usize| {
            let previous = next.checked_sub(1).and_then(|at| statements.get(at));
            let start = previous.map_or(block.start, |it| it.span.end);
            let gap = Span { start, end: statements.get(next).map_or(block.end, |it| it.span.start), ..block };
            lexer::comments(sources.text(gap), gap).map(move |comment| {
                let is_on_same_line = !sources.text(Span { end: comment.start, ..gap }).contains('\n');
                (comment, is_on_same_line && previous.is_some_and(is_simple))
            })
        };
        let trailing = (next < statements.len()).then(|| gap(next + 1)).into_iter().flatten().filter(|it| it.1);
        for (comment, _) in gap(next).filter(|it| !it.1).chain(trailing) {
            if words::claim(sources.text(comment)).is_some() {
                self.mark(Mark::Comment, comment);
            }
        }
    }

    pub fn warn_of_wait_in_no_loop(&mut self, call: &Call) {
        if !self.frames.iter().any(|frame| matches!(frame, Frame::Loop { .. })) {
            let warning = Diagnostic::warning(format!("this `{}` is in no loop", call.name.text)).at(call.span);
            self.unit.note(warning.with_help("a thread may wake with no signal, or too late: test again with `while`"));
        }
    }

    fn is_marked(&self) -> bool {
        self.unit.instance.is_some() && !self.is_in_library()
    }
}

fn is_simple(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Expr(_) | StmtKind::Variables(_) | StmtKind::Assert(_) | StmtKind::Return(_))
}
