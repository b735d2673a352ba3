//! Statements and local variables.

use super::lowering::Lowering;
use super::places::{Location, Term};
use super::types::Ty;
use crate::c::syntax::tree::{Expr, Infix, Name, Stmt, StmtKind, Type, Variable};
use crate::program::code::Label;
use crate::program::{Op, Operand, Order};
use crate::source::Lowered;

impl Lowering<'_> {
    pub fn statement(&mut self, statement: &Stmt) -> Lowered<()> {
        self.within(statement.span, |this| this.statement_kind(&statement.kind))
    }

    pub fn declare(&mut self, variable: &Variable) -> Lowered<()> {
        let (Variable { name, storage, .. }, initial) = (variable, variable.initial.as_deref());
        if storage.is_extern && self.frame.locals.iter().any(|(local, _)| *local == name.text) {
            return Err(self.refusal("an `extern` that hides a local variable", "rename the local one"));
        } else if storage.is_extern {
            return Ok(());
        } else if storage.is_static || storage.is_thread_local {
            let term = self.hidden_global(variable.clone())?;
            self.frame.locals.push((name.text.clone(), term));
            return Ok(());
        }
        let ty = self.resolve(&variable.ty)?;
        let term = match (initial, &ty) {
            (Some(initial), _) if matches!(variable.ty, Type::Reference(_)) => self.referent(initial, &ty)?,
            (_, &Ty::Struct(record)) if self.unit.records[record].has_destructor => {
                return Err(self.refusal("a local variable with a destructor", "call what the destructor does"));
            }
            (_, Ty::Opaque(refusal)) => return Err((**refusal).clone()),
            _ if ty.is_aggregate() => {
                let (slot, fresh) = (self.code.slot(Some(&name.text)), self.allocate(&ty)?);
                self.code.copy(slot, fresh);
                let term = Term { ty, at: Location::Local(slot, None) };
                if initial.is_none() {
                    self.note_zeroed_memory();
                }
                self.initialise(&term, initial).map(|()| term)?
            }
            (None, _) => self.unset_local(Some(&name.text), ty),
            (Some(initial), _) => {
                // It is in scope in its own initialiser, as in `p = malloc(sizeof *p)`.
                let unset = self.opaque("a variable in its own initialiser");
                let own = Term { ty: if matches!(ty, Ty::Pointer(_)) { ty.clone() } else { unset }, ..Term::VOID };
                self.frame.locals.push((name.text.clone(), own));
                let value = self.term_as(initial, &ty)?;
                let is_fixed = storage.is_const && value.ty.is_number();
                return self.bind(name, value, is_fixed);
            }
        };
        self.frame.locals.push((name.text.clone(), term));
        Ok(())
    }

    /// Makes a local variable that starts as `value`. One that `is_fixed` is never assigned.
    pub fn bind(&mut self, name: &Name, mut value: Term, is_fixed: bool) -> Lowered<()> {
        match value.at {
            _ if value.ty.is_aggregate() => return self.convert(value.clone(), &value.ty).map(drop),
            Location::Value(Operand::Constant(_)) if is_fixed => {}
            Location::Value(operand) => {
                let slot = self.code.slot(Some(&name.text));
                self.code.copy(slot, operand);
                value.at = Location::Local(slot, None);
            }
            _ => {}
        }
        self.frame.locals.push((name.text.clone(), value));
        Ok(())
    }

    fn statement_kind(&mut self, kind: &StmtKind) -> Lowered<()> {
        match kind {
            StmtKind::Block(parts) => self.scoped(|this| parts.iter().try_for_each(|part| this.statement(part)))?,
            StmtKind::Declare(variables) => variables.iter().try_for_each(|variable| self.declare(variable))?,
            StmtKind::Evaluate(expression) => drop(self.evaluate(expression)?),
            StmtKind::If(condition, then, otherwise) => self.choice(condition, then, otherwise.as_deref())?,
            StmtKind::Loop { condition, update, body, tests_first } => {
                let [test, start, end] = self.code.labels();
                self.code.jump(if *tests_first { test } else { start });
                self.code.place(test);
                condition.iter().try_for_each(|condition| self.branch(condition, start, end))?;
                self.code.place(start);
                self.loop_body(body, end)?;
                update.iter().try_for_each(|update| self.evaluate(update).map(drop))?;
                self.code.jump(test);
                self.code.place(end);
            }
            StmtKind::ForEach(variable, sequence, body) => {
                self.scoped(|this| this.for_each(variable, sequence, body))?
            }
            StmtKind::Switch(subject, body) => self.scoped(|this| this.switch(subject, body))?,
            StmtKind::Case(_) => return Err(self.refusal("a `case` that is not directly in a `switch`", "use `if`")),
            StmtKind::Label(name) => self.place_label(name)?,
            StmtKind::Goto(name) => {
                let label = self.goto_label(name);
                self.code.jump(label);
            }
            StmtKind::Break | StmtKind::Continue => {
                let target = if matches!(kind, StmtKind::Break) { self.frame.on_break } else { self.frame.on_continue };
                self.code.jump(target.ok_or_else(|| self.error("this is not inside a loop"))?);
            }
            StmtKind::Return(value) => self.leave(value.as_ref())?,
            StmtKind::Assembly { text, has_operands, .. } => self.assembly(text, *has_operands)?,
        }
        Ok(())
    }

    fn choice(&mut self, condition: &Expr, then: &Stmt, otherwise: Option<&Stmt>) -> Lowered<()> {
        let [yes, no, end] = self.code.labels();
        self.branch(condition, yes, no)?;
        self.code.place(yes);
        self.statement(then)?;
        self.code.jump(end);
        self.code.place(no);
        otherwise.iter().try_for_each(|otherwise| self.statement(otherwise))?;
        self.code.place(end);
        Ok(())
    }

    fn place_label(&mut self, name: &Name) -> Lowered<()> {
        let is_repeated = self.frame.labels.get(&name.text).is_some_and(|(_, wanted)| wanted.is_none());
        if is_repeated {
            return Err(self.error(format!("there are two labels `{}`", name.text)));
        }
        let label = self.goto_label(name);
        self.frame.labels.insert(name.text.clone(), (label, None));
        self.code.place(label);
        Ok(())
    }

    fn leave(&mut self, value: Option<&Expr>) -> Lowered<()> {
        let (exit, result) = self.frame.exit.clone().ok_or_else(|| self.error("`return` cannot stand here"))?;
        match value {
            Some(value) if result.ty == Ty::Void => drop(self.evaluate(value)?),
            Some(value) => self.value_as(value, &result.ty).and_then(|it| self.write(&result, it, Order::Plain))?,
            None => {}
        }
        self.code.jump(exit);
        Ok(())
    }

    fn scoped(&mut self, lower: impl FnOnce(&mut Self) -> Lowered<()>) -> Lowered<()> {
        let (known, on_break, on_continue) = (self.frame.locals.len(), self.frame.on_break, self.frame.on_continue);
        lower(self)?;
        self.frame.locals.truncate(known);
        (self.frame.on_break, self.frame.on_continue) = (on_break, on_continue);
        Ok(())
    }

    fn loop_body(&mut self, body: &Stmt, end: Label) -> Lowered<()> {
        let [next] = self.code.labels();
        self.scoped(|this| {
            (this.frame.on_break, this.frame.on_continue) = (Some(end), Some(next));
            this.statement(body)
        })?;
        self.code.place(next);
        Ok(())
    }

    fn for_each(&mut self, variable: &Variable, sequence: &Expr, body: &Stmt) -> Lowered<()> {
        let sequence = self.evaluate(sequence)?;
        let Ty::Array(element, _) = &sequence.ty else { return Err(self.error("this loop needs an array")) };
        let (array, [end]) = (self.operand(&sequence)?, self.code.labels());
        let length = self.code.compute(|to| Op::Length { to, array });
        self.each_element(array, element, (0, length), |this, part| {
            if matches!(variable.ty, Type::Reference(_)) {
                this.frame.locals.push((variable.name.text.clone(), part));
            } else {
                let ty = this.resolve(&variable.ty)?;
                let value = this.convert(part, if ty == Ty::Inferred { element } else { &ty })?;
                this.bind(&variable.name, value, false)?;
            }
            this.loop_body(body, end)
        })?;
        self.code.place(end);
        Ok(())
    }

    fn switch(&mut self, subject: &Expr, body: &[Stmt]) -> Lowered<()> {
        let (subject, [end]) = (self.value(subject)?, self.code.labels());
        let (mut labels, mut default) = (Vec::new(), end);
        for statement in body {
            let [label] = self.code.labels();
            labels.push(label);
            match &statement.kind {
                StmtKind::Case(None) => default = label,
                StmtKind::Case(Some(case)) => {
                    let case = self.value(case)?;
                    let matches = self.operate(Infix::Equal, subject.clone(), case).and_then(|it| self.operand(&it))?;
                    self.code.when(matches, true, |code| code.jump(label));
                }
                _ => {}
            }
        }
        self.code.jump(default);
        self.frame.on_break = Some(end);
        for (statement, label) in body.iter().zip(labels) {
            self.code.place(label);
            if !matches!(statement.kind, StmtKind::Case(_)) {
                self.statement(statement)?;
            }
        }
        self.code.place(end);
        Ok(())
    }

    fn goto_label(&mut self, name: &Name) -> Label {
        let [fresh] = self.code.labels();
        self.frame.labels.entry(name.text.clone()).or_insert((fresh, Some(name.clone()))).0
    }
}
