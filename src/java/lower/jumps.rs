//! `break`, `continue`, `return`, `yield` and `goto`, and what they must do on their way out.

use super::expression::Arm;
use super::{Body, walk};
use crate::java::library::monitors::Held;
use crate::java::symbols::Ty;
use crate::java::syntax::tree::{Block, Expr, Name, Stmt, StmtKind};
use crate::program::Op;
use crate::program::code::Guard;
use crate::program::code::Label;
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// A statement that a jump may leave.
#[derive(Clone)]
pub(super) enum Frame<'a> {
    Loop {
        labels: Vec<&'a Name>,
        next: Label,
        end: Label,
    },
    Labelled(&'a Name, Label),
    Switch(Label),
    /// With the values that it has been given so far.
    SwitchExpression(Vec<Arm>),
    Atomic(Span),
    Finally(Finally<'a>),
    Monitor(Held, Span),
}

#[derive(Clone, Copy)]
pub(super) struct Finally<'a> {
    pub block: &'a Block,
    /// The `try` block and its `catch` clauses.
    pub covers: Span,
    /// How many locals are in scope outside the `try`, and the handler there.
    pub locals: usize,
    pub guard: Option<Guard>,
}

pub(super) struct GotoLabel<'a> {
    name: &'a Name,
    target: Label,
    /// The innermost atomic or synchronized block around it.
    atomic: Option<Span>,
}

impl<'a> Body<'_, 'a> {
    /// Runs `lower` inside `frame`, and gives the frame back.
    pub(super) fn framed(
        &mut self,
        frame: Frame<'a>,
        lower: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<Frame<'a>> {
        let depth = self.frames.len();
        self.frames.push(frame);
        lower(self)?;
        Ok(self.frames.remove(depth))
    }

    pub(super) fn collect_goto_labels(&mut self, block: &'a Block) {
        self.goto_labels.clear();
        let mut pending: Vec<_> = block.statements.iter().map(|statement| (statement, None)).collect();
        while let Some((statement, mut atomic)) = pending.pop() {
            match &statement.kind {
                StmtKind::Labeled { label: name, .. } => {
                    self.goto_labels.push(GotoLabel { name, target: self.code.label(), atomic });
                }
                StmtKind::Atomic(_) | StmtKind::Synchronized { .. } => atomic = Some(statement.span),
                _ => {}
            }
            pending.extend(walk::substatements(statement).into_iter().map(|inner| (inner, atomic)));
        }
    }

    pub(super) fn labelled(&mut self, name: &'a Name, body: &'a Stmt, outer: &[&'a Name]) -> Lowered<()> {
        if let Some(label) = self.goto_labels.iter().find(|label| label.name.span == name.span) {
            self.code.place(label.target);
        }
        let end = self.code.label();
        self.framed(Frame::Labelled(name, end), |this| this.statement(body, &[outer, &[name]].concat()))?;
        self.code.place(end);
        Ok(())
    }

    pub(super) fn break_statement(&mut self, label: Option<&Name>, span: Span) -> Lowered<()> {
        self.leave(label, span, "`break` is not inside a loop or a `switch`", |frame| match (frame, label) {
            (Frame::Loop { end, .. } | Frame::Switch(end), None) => Some(*end),
            (Frame::Labelled(name, end), Some(label)) if name.text == label.text => Some(*end),
            _ => None,
        })
    }

    pub(super) fn continue_statement(&mut self, label: Option<&Name>, span: Span) -> Lowered<()> {
        self.leave(label, span, "`continue` is not inside a loop", |frame| match frame {
            Frame::Loop { labels, next, .. } => {
                label.is_none_or(|label| labels.iter().any(|name| name.text == label.text)).then_some(*next)
            }
            _ => None,
        })
    }

    pub(super) fn return_statement(&mut self, value: Option<&'a Expr>, span: Span) -> Lowered<()> {
        let ty = self.result.clone();
        let mut result = match (value, ty == Ty::VOID) {
            (Some(value), false) => Some(self.value_as(value, &ty)?),
            (None, true) => None,
            (Some(value), true) => return Err(Diagnostic::error("no value can be returned from here").at(value.span)),
            (None, false) => {
                return Err(Diagnostic::error(format!("this method must return `{}`", self.describe(&ty))).at(span));
            }
        };
        if self.frames.iter().any(|frame| matches!(frame, Frame::Finally(_))) {
            result = result.map(|result| self.snapshot(result, span));
        }
        self.unwind(0, span)?;
        self.code.emit(Op::Return(result), span);
        Ok(())
    }

    pub(super) fn yield_statement(&mut self, value: &'a Expr, span: Span) -> Lowered<()> {
        let depth = self.frames.iter().rposition(|frame| matches!(frame, Frame::SwitchExpression(_)));
        let depth = depth.ok_or_else(|| Diagnostic::error("`yield` is not inside a switch expression").at(span))?;
        let value = self.value(value)?;
        self.unwind(depth + 1, span)?;
        let arm = self.arm(value, span);
        if let Frame::SwitchExpression(arms) = &mut self.frames[depth] {
            arms.push(arm);
        }
        Ok(())
    }

    pub(super) fn goto(&mut self, name: &Name, span: Span) -> Lowered<()> {
        let error = |message: String| Diagnostic::error(message).at(name.span);
        let labels: Vec<_> = self.goto_labels.iter().filter(|label| label.name.text == name.text).collect();
        let label = match labels[..] {
            [label] => label,
            [] => {
                let known = self.goto_labels.iter().map(|label| label.name.text.as_str());
                return Err(error(format!("there is no label `{}` to go to", name.text)).suggesting(&name.text, known));
            }
            _ => return Err(error(format!("more than one statement has the label `{}`", name.text))),
        };
        if label.atomic.is_some_and(|atomic| !atomic.contains(span)) {
            return Err(error("`goto` cannot enter an atomic block or a monitor".into())
                .with_help("put the label before the block"));
        }
        let is_left = |frame: &Frame| match frame {
            Frame::Atomic(covers) | Frame::Monitor(_, covers) | Frame::Finally(Finally { covers, .. }) => {
                !covers.contains(label.name.span)
            }
            _ => false,
        };
        let (target, depth) = (label.target, self.frames.iter().position(is_left).unwrap_or(self.frames.len()));
        self.unwind(depth, span)?;
        self.code.jump(target, span);
        Ok(())
    }

    fn leave(
        &mut self,
        label: Option<&Name>,
        span: Span,
        misplaced: &str,
        target: impl Fn(&Frame) -> Option<Label>,
    ) -> Lowered<()> {
        let found = self.frames.iter().enumerate().rev().find_map(|(depth, frame)| Some((depth, target(frame)?)));
        let (depth, target) = found.ok_or_else(|| match label {
            None => Diagnostic::error(misplaced).at(span),
            Some(label) => {
                let known = self.frames.iter().filter_map(|frame| match frame {
                    Frame::Labelled(name, _) => Some(name.text.as_str()),
                    _ => None,
                });
                let error = Diagnostic::error(format!("no loop around this has the label `{}`", label.text));
                error.at(label.span).suggesting(&label.text, known)
            }
        })?;
        self.unwind(depth + 1, span)?;
        self.code.jump(target, span);
        Ok(())
    }

    /// Emits what leaving all but the outermost `depth` frames takes.
    fn unwind(&mut self, depth: usize, span: Span) -> Lowered<()> {
        for position in (depth..self.frames.len()).rev() {
            match self.frames[position] {
                Frame::Atomic(_) => self.code.emit(Op::EndAtomic, span),
                Frame::Monitor(held, _) => held.leave(self, span)?,
                Frame::Finally(finally) => {
                    let (frames, locals) = (self.frames.split_off(position), self.locals.split_off(finally.locals));
                    let guard = std::mem::replace(&mut self.code.guard, finally.guard);
                    self.block(finally.block)?;
                    self.code.guard = guard;
                    self.frames.extend(frames);
                    self.locals.extend(locals);
                }
                _ => {}
            }
        }
        Ok(())
    }
}
