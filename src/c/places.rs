//! What an expression denotes, and how that is read, written and followed.

use super::lowering::STRUCTS;
use std::rc::Rc;

use super::lowering::Lowering;
use super::types::Ty;
use crate::program::{Binary, ClassId, Exception, Op, Operand, Order, Place, Slot, Value};
use crate::source::Lowered;

#[derive(Clone)]
pub(super) struct Term {
    pub ty: Ty,
    pub at: Location,
}

#[derive(Clone)]
pub(super) enum Location {
    /// It never changes. For a struct or an array, the reference to it.
    Value(Operand),
    /// A pointer that is known while lowering.
    AddressOf(Rc<Location>),
    /// A local variable, with a slot that says whether it is set if it began with no value.
    Local(Slot, Option<Slot>),
    Cell(Place),
}

impl Term {
    pub const VOID: Term = Term { ty: Ty::Void, at: Location::Value(Operand::Constant(Value::Unset)) };

    pub fn value(operand: impl Into<Operand>, ty: Ty) -> Self {
        Self { ty, at: Location::Value(operand.into()) }
    }

    pub fn is_constant(&self, constant: Operand) -> bool {
        matches!(self.at, Location::Value(operand) if operand == constant)
    }

    /// The order of an access that names none.
    pub fn order(&self) -> Order {
        if matches!(self.ty, Ty::Atomic(_)) { Order::SeqCst } else { Order::Plain }
    }
}

pub(super) fn class_of(record: usize) -> ClassId {
    ClassId(record as u32 + 1)
}

impl Lowering<'_> {
    /// The present value. An array gives a pointer to its first element.
    pub fn read(&mut self, term: Term) -> Lowered<Term> {
        self.read_with(term.order(), term)
    }

    pub fn read_with(&mut self, order: Order, term: Term) -> Lowered<Term> {
        let ty = match term.ty.plain() {
            Ty::Opaque(refusal) => return Err((**refusal).clone()),
            Ty::Array(element, _) => Ty::Pointer(element.clone()),
            other => other.clone(),
        };
        let operand = match term.at {
            Location::Value(_) | Location::AddressOf(_) => return Ok(Term { ty, ..term }),
            Location::Cell(place) => self.code.load(place, order),
            Location::Local(slot, is_set) => {
                if let Some(is_set) = is_set {
                    let error = self.error("this is used before it has a value").with_help("give it one first");
                    self.code.require(is_set.into(), true, error);
                }
                self.code.compute(|to| Op::Copy { to, from: slot.into() })
            }
        };
        Ok(Term::value(operand, ty))
    }

    /// What `term` holds, as something that can be stored.
    pub fn operand(&mut self, term: &Term) -> Lowered<Operand> {
        match self.read(term.clone())?.at {
            Location::Value(operand) => Ok(operand),
            _ => Err(self.refusal(
                "keeping or comparing the address of a number or a pointer",
                "pass it straight to a function, or keep an index in its place",
            )),
        }
    }

    pub fn write(&mut self, target: &Term, value: Operand, order: Order) -> Lowered<()> {
        match target.at {
            Location::Cell(place) => self.code.store(place, value, order),
            Location::Local(slot, is_set) => {
                self.code.copy(slot, value);
                is_set.into_iter().for_each(|is_set| self.code.copy(is_set, Value::Bool(true)));
            }
            Location::AddressOf(_) => return Err(self.refusal("moving this pointer", "use an index in its place")),
            Location::Value(_) => return Err(self.error("this cannot be assigned to")),
        }
        Ok(())
    }

    /// A local variable with no value yet.
    pub fn unset_local(&mut self, name: Option<&str>, ty: Ty) -> Term {
        let (slot, is_set) = (self.code.slot(name), self.code.slot(None));
        self.code.copy(slot, ty.zero());
        self.code.copy(is_set, Value::Bool(false));
        Term { ty, at: Location::Local(slot, Some(is_set)) }
    }

    pub fn address(&mut self, term: Term) -> Lowered<Term> {
        let at = match term.ty {
            Ty::Struct(_) => Location::Value(self.operand(&term)?),
            _ => Location::AddressOf(term.at.into()),
        };
        Ok(Term { ty: term.ty.pointer(), at })
    }

    pub fn dereference(&mut self, pointer: Term) -> Lowered<Term> {
        let (target, at) = self.target(pointer)?;
        let (&Ty::Struct(record), &Location::Value(object)) = (&target, &at) else {
            return self.element(Term { ty: target.pointer(), at }, 0.into());
        };
        let is_null = self.code.binary(Binary::Equal, object, Value::Null);
        self.code.when(is_null, true, |code| code.emit(Op::Throw(Exception::Null)));
        self.require_single(object, record, true, "`->` or `*` on a pointer to an array of structs", "write `p[0]`");
        Ok(Term { ty: target, at })
    }

    pub fn element(&mut self, array: Term, index: Operand) -> Lowered<Term> {
        let is_pointer = !array.ty.is_aggregate();
        let (ty, at) = self.target(array)?;
        let array = match at {
            Location::Value(array) => array,
            Location::AddressOf(at) if index == 0.into() => return Ok(Term { ty, at: (*at).clone() }),
            _ => return Err(self.pointer_arithmetic()),
        };
        if let (&Ty::Struct(record), true) = (&ty, is_pointer) {
            self.require_single(array, record, false, "an index on a pointer to one struct", "index the array itself");
        }
        Ok(Term { ty, at: Location::Cell(Place::Element { array, index }) })
    }

    pub fn member(&mut self, object: Term, name: &str) -> Lowered<Term> {
        let object = self.read(object)?;
        let Ty::Struct(record) = object.ty else {
            return Err(self.error(format!("only a struct has a field `{name}`")));
        };
        let names = || self.unit.records[record].fields.iter().map(|field| &*field.name.text);
        let missing = || self.error(format!("this struct has no field `{name}`")).suggesting(name, names());
        let index = names().position(|known| known == name).ok_or_else(missing)?;
        let place = Place::Field { object: self.operand(&object)?, class: STRUCTS, index: index as u32 };
        Ok(Term { ty: self.field_type(record, index)?, at: Location::Cell(place) })
    }

    pub fn pointer_arithmetic(&self) -> crate::source::Diagnostic {
        self.refusal("pointer arithmetic", "index the array itself, as in `flag[i]`")
    }

    /// The type pointed to, and the pointer's value.
    fn target(&mut self, pointer: Term) -> Lowered<(Ty, Location)> {
        match self.read(pointer)? {
            Term { ty: Ty::Pointer(target), at } if *target != Ty::Void => Ok(((*target).clone(), at)),
            _ => Err(self.error("this is not an array, or a pointer to something")),
        }
    }

    /// C has one type for a pointer to a struct and a pointer to an array of them, and the model has two.
    fn require_single(&mut self, object: Operand, record: usize, wanted: bool, what: &str, help: &str) {
        let is_single = self.code.compute(|to| Op::IsInstance { to, object, classes: vec![class_of(record)] });
        let refusal = self.refusal(what, help);
        self.code.require(is_single, wanted, refusal);
    }
}
