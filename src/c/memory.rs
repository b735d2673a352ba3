//! `malloc`, `new` and `memset`.

use super::lowering::Lowering;
use super::places::{Location, Term};
use super::types::Ty;
use crate::c::syntax::tree::{Expr, ExprKind, Infix, Type};
use crate::program::{Binary, Op, Operand, Order, Value};
use crate::source::Diagnostic;
use crate::source::Lowered;

impl Lowering<'_> {
    /// The block that `call` gets, if it is to `malloc` or the like. Only its use says what it holds.
    pub fn allocation(&mut self, call: &Expr, element: &Ty) -> Lowered<Option<Term>> {
        let ExprKind::Call(callee, arguments) = &call.kind else { return Ok(None) };
        let ExprKind::Name(name) = &callee.kind else { return Ok(None) };
        let size = match (&**name, &arguments[..]) {
            ("malloc", [size]) | ("aligned_alloc", [_, size]) => {
                self.note_zeroed_memory();
                self.evaluate(size)?
            }
            ("calloc", [count, size]) => {
                let (count, size) = (self.value(count)?, self.value(size)?);
                self.operate(Infix::Multiply, count, size)?
            }
            _ => return Ok(None),
        };
        let length = self.elements_in(size, element)?;
        let is_single = matches!(element, Ty::Struct(_)) && length == 1.into();
        let block = if is_single { self.allocate(element)? } else { self.allocate_array(element, length)? };
        Ok(Some(Term::value(block, element.clone().pointer())))
    }

    pub fn new_object(&mut self, ty: &Type, length: Option<&Expr>, initial: Option<&Expr>) -> Lowered<Term> {
        let ty = self.resolve(ty)?;
        if initial.is_none() && !ty.is_aggregate() {
            self.note_zeroed_memory();
        }
        let Some(length) = length else {
            let block = if ty.is_aggregate() { self.allocate(&ty)? } else { self.allocate_array(&ty, 1.into())? };
            let pointer = Term::value(block, ty.pointer());
            let object = self.dereference(pointer.clone())?;
            return self.initialise(&object, initial).map(|()| pointer);
        };
        let length = self.value_as(length, &Ty::LONG)?;
        let array = self.allocate_array(&ty, length)?;
        let items = if let Some(Expr { kind: ExprKind::List { items, .. }, .. }) = initial { &items[..] } else { &[] };
        self.initialise_elements(array, &ty, length, items)?;
        Ok(Term::value(array, ty.pointer()))
    }

    pub fn memset(&mut self, mut block: &Expr, byte: &Expr, size: &Expr) -> Lowered<Term> {
        if self.is_in_thread {
            return Err(
                self.refusal("`memset` by a running thread", "write a loop, which says in what order it stores")
            );
        }
        while let ExprKind::Cast(_, inner) = &block.kind {
            block = inner;
        }
        let (block, byte, size) = (self.value(block)?, self.constant(byte)? as i8, self.value(size)?);
        let Ty::Pointer(element) = block.ty.clone() else { return Err(self.error("`memset` takes a pointer")) };
        let length = self.elements_in(size, &element)?;
        match block.at {
            Location::Value(array) if length != 1.into() => {
                let whole = self.element(block, 0.into())?;
                self.each_element(array, &whole.ty, (0, length), |this, part| this.fill(part, byte))?;
            }
            _ if length == 1.into() => self.dereference(block).and_then(|object| self.fill(object, byte))?,
            _ => return Err(self.pointer_arithmetic()),
        }
        Ok(Term::VOID)
    }

    pub fn note_zeroed_memory(&mut self) {
        let note =
            Diagnostic::note("memory that is not initialised is taken to start as zero, which C does not promise");
        self.note(note.with_help("set all of it before it is read"));
    }

    fn fill(&mut self, target: Term, byte: i8) -> Lowered<()> {
        self.within(self.code.span, |this| {
            let value = match target.ty.plain() {
                Ty::Array(element, _) => {
                    let array = this.operand(&target)?;
                    let length = this.code.compute(|to| Op::Length { to, array });
                    return this.each_element(array, element, (0, length), |this, part| this.fill(part, byte));
                }
                &Ty::Struct(record) => {
                    return this.unit.records[record].fields.iter().try_for_each(|field| {
                        this.member(target.clone(), &field.name.text).and_then(|part| this.fill(part, byte))
                    });
                }
                ty if byte == 0 => ty.zero().into(),
                Ty::Bool if byte == 1 => Value::Bool(true).into(),
                ty @ Ty::Integer { .. } => this.fit(i64::from_ne_bytes([byte as u8; 8]).into(), ty, true),
                _ => return Err(this.refusal("`memset` with this byte", "write a loop")),
            };
            this.write(&target, value, Order::Plain)
        })
    }

    fn elements_in(&mut self, size: Term, element: &Ty) -> Lowered<Operand> {
        let each = self.size_of(element)?.max(1);
        let size = self.convert(size, &Ty::LONG).and_then(|size| self.operand(&size))?;
        let refusal = self.refusal("a size that is not a whole number of elements", "multiply the count by `sizeof`");
        if let Operand::Constant(Value::Int(size)) = size {
            return if size % each == 0 { Ok((size / each).into()) } else { Err(refusal) };
        }
        let rest = self.code.binary(Binary::Remainder, size, each);
        let is_whole = self.code.binary(Binary::Equal, rest, 0);
        self.code.require(is_whole, true, refusal);
        Ok(self.code.binary(Binary::Divide, size, each))
    }
}
