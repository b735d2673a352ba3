//! C++ lambdas. No lock may use one, but threads often start in them.

use std::rc::Rc;

use super::Parsed;
use super::parser::Parser;
use super::tree::{Function, Lambda, Name, Storage, Type, Variable};

impl Parser<'_> {
    /// Each is read once, since the statement round it may be tried many times.
    pub fn lambda(&mut self) -> Parsed<Rc<Lambda>> {
        let start = self.at;
        if let Some((lambda, end)) = self.lambdas.get(&start) {
            self.at = *end;
            return Ok(lambda.clone());
        }
        let name = Name { text: "".into(), span: self.advance().span };
        let captures = self.separated("]", Self::capture)?.into_iter().flatten().collect();
        let parameters = if self.eat("(") { self.separated(")", Self::parameter)? } else { Vec::new() };
        while self.eat("mutable") || self.eat("noexcept") {}
        let result = if self.eat("->") { self.type_name()? } else { Type::Auto };
        let body = self.function_body()?;
        let function = Function { name, owner: None, result, parameters, initialisers: Vec::new(), body };
        let lambda = Rc::new(Lambda { captures, function });
        self.lambdas.insert(start, (lambda.clone(), self.at));
        Ok(lambda)
    }

    /// The variable that a capture declares, as `p = &turn` does.
    fn capture(&mut self) -> Parsed<Option<Variable>> {
        let ty = if self.eat("&") { Type::Reference(Type::Auto.into()) } else { Type::Auto };
        if self.eat("=") || self.is(",") || self.is("]") {
            return Ok(None);
        }
        self.eat("*");
        let (name, storage) = (self.name()?, Storage::default());
        Ok(self.initialiser()?.map(|initial| Variable { name, ty, storage, initial: Some(initial.into()) }))
    }
}
