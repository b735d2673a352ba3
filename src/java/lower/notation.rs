//! The textbook's notation inside expressions: `i`, `j` and `n`, quantifiers, and pairs.

use super::{Body, Typed};
use crate::java::symbols::{TOP, Ty};
use crate::java::syntax::tree::{BinaryOp, Expr, ExprKind, Name, Quantifier};
use crate::program::code::Label;
use crate::program::{Binary, OnPositions, Op, Operand, Pure, Slot};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span, Topic};

impl<'a> Body<'_, 'a> {
    /// What a name that is not declared stands for, if anything.
    pub(super) fn implicit_name(&mut self, name: &Name) -> Lowered<Option<Typed>> {
        let (value, meaning) = match name.text.as_str() {
            _ if self.unit.instance.is_some() => return Ok(None),
            "i" => (self.id_in_block(name.span), "this thread's id"),
            "j" => (self.other_thread(name.span)?, "the other thread's id"),
            "n" | "N" | "threads" => {
                self.unit.findings.is_sized_by_thread_count = true;
                (Typed::new(self.unit.thread_count as i64, Ty::INT), "the number of threads")
            }
            _ => return Ok(None),
        };
        if self.context.class != TOP {
            let note = Diagnostic::note(format!("`{}` is not declared, and is taken to be {meaning}", name.text));
            self.unit.note(note.at(name.span).about(Topic::UndeclaredName));
        }
        Ok(Some(value))
    }

    /// Tries the thread ids, and stops at the first that settles the answer.
    pub(super) fn quantified(
        &mut self,
        quantifier: Quantifier,
        variable: &'a Name,
        filter: Option<&'a Expr>,
        condition: &'a Expr,
        (if_true, if_false): (Label, Label),
    ) -> Lowered<()> {
        let first = self.unit.first_id;
        let ids = (first.into(), first.saturating_add(self.unit.thread_count as i64).into());
        self.scoped(|body| {
            let id = body.bind(&variable.text, Ty::INT);
            let test = |body: &mut Self, filter: Option<&'a Expr>, next: Label| {
                filter.map(|filter| body.require(filter, next)).transpose()?;
                match quantifier {
                    Quantifier::Exists => body.branch(condition, if_true, next),
                    Quantifier::ForAll => body.branch(condition, next, if_false),
                }
            };
            let (span, reads) = (variable.span, filter.into_iter().chain([condition]));
            if !(body.reads_in_any_order() && { reads }.any(|it| body.may_read_register(it))) {
                return body.count(id, ids, span, |body, next| test(body, filter, next));
            }
            // An id that the filter rules out at no cost must not be a way for the step to go.
            let (early, late) =
                if filter.is_some_and(|it| body.may_read_register(it)) { (None, filter) } else { (filter, None) };
            let positions = body.positions_where(id, early, span)?;
            body.in_any_order(positions, span, |body, position, next| {
                body.set_id(id, position, span);
                test(body, late, next)
            })
        })?;
        self.code.jump(if quantifier == Quantifier::Exists { if_false } else { if_true }, variable.span);
        Ok(())
    }

    /// The threads, by index, for whose `id` the filter holds.
    fn positions_where(&mut self, id: Slot, filter: Option<&'a Expr>, span: Span) -> Lowered<Operand> {
        let count = Operand::from(self.unit.thread_count as i64);
        let all = self.all_positions(count, span);
        let Some(filter) = filter else { return Ok(all) };
        let (kept, position) = (self.snapshot_in_slot(all, span), self.code.temporary());
        self.count(position, (0.into(), count), span, |body, next| {
            body.set_id(id, position.into(), span);
            let fails = body.code.label();
            body.branch(filter, next, fails)?;
            body.code.place(fails);
            let rest = body.pure(Pure::Positions(OnPositions::Without), vec![kept.into(), position.into()], span);
            body.copy(kept, rest, span);
            Ok(())
        })?;
        Ok(kept.into())
    }

    fn set_id(&mut self, id: Slot, index: Operand, span: Span) {
        let value = self.binary(Binary::Subtract, index, self.unit.first_id.wrapping_neg(), span);
        self.copy(id, value, span);
    }

    /// Evaluates every part once, and then compares in lexicographic order.
    pub(super) fn compare_tuples(
        &mut self,
        op: BinaryOp,
        left: &'a Expr,
        right: &'a Expr,
        (if_true, if_false): (Label, Label),
        span: Span,
    ) -> Lowered<()> {
        let error = |message: &str| Diagnostic::error(message).at(span).with_help("write `(a, b) << (c, d)`");
        let (left, right) = match (&left.kind, &right.kind) {
            (ExprKind::Tuple(left), ExprKind::Tuple(right)) if left.len() == right.len() => (left, right),
            _ => return Err(error("the two sides need the same number of parts")),
        };
        let (if_less, if_equal, if_greater) = match op {
            BinaryOp::Less | BinaryOp::ShiftLeft => (if_true, if_false, if_false),
            BinaryOp::LessOrEqual => (if_true, if_true, if_false),
            BinaryOp::Greater | BinaryOp::ShiftRight => (if_false, if_false, if_true),
            BinaryOp::GreaterOrEqual => (if_false, if_true, if_true),
            BinaryOp::Equal => (if_false, if_true, if_false),
            BinaryOp::NotEqual => (if_true, if_false, if_true),
            _ => return Err(error("pairs can only be compared")),
        };
        for (left, right) in self.values(left)?.into_iter().zip(self.values(right)?) {
            for (operator, target) in [(Binary::Less, if_less), (Binary::Greater, if_greater)] {
                let holds = self.on_numbers(operator, left.clone(), right.clone(), span)?;
                self.code.jump_if(holds.operand, target, span);
            }
        }
        self.code.jump(if_equal, span);
        Ok(())
    }

    /// The thread's id, but counted afresh in each `thread [k]` block.
    fn id_in_block(&mut self, span: Span) -> Typed {
        self.unit.findings.own_thread.get_or_insert(span);
        let id = self.thread_id(span);
        let later_blocks: Vec<_> = self.unit.counted_blocks.iter().filter(|it| it.start > 0).cloned().collect();
        if later_blocks.is_empty() {
            return id;
        }
        let (own, index) = (self.snapshot_in_slot(id.operand, span), self.compute(span, |to| Op::ThreadIndex { to }));
        for block in later_blocks {
            let (start, elsewhere) = (block.start as i64, self.code.label());
            for (operator, edge) in [(Binary::Less, start), (Binary::GreaterOrEqual, block.end as i64)] {
                let is_outside = self.binary(operator, index, edge, span);
                self.code.jump_if(is_outside, elsewhere, span);
            }
            let within = self.binary(Binary::Subtract, id.operand, start, span);
            self.copy(own, within, span);
            self.code.place(elsewhere);
        }
        Typed::new(own, Ty::INT)
    }

    /// `1 - i`, with the `i` that is declared if there is one.
    fn other_thread(&mut self, span: Span) -> Lowered<Typed> {
        self.unit.findings.other_thread.get_or_insert(span);
        let me = match self.declared_variable("i", span)? {
            Some(variable) => self.read(&variable, span),
            None => self.id_in_block(span),
        };
        let sum_of_ids = self.unit.first_id.saturating_mul(2).saturating_add(1);
        self.on_numbers(Binary::Subtract, Typed::new(sum_of_ids, Ty::INT), me, span)
    }
}
