//! Operands: names, literals, calls, `new`, and the selectors that follow them.

use super::types::primitive;
use super::{Parsed, Parser};
use crate::java::syntax::tree::{Expr, ExprKind, Name, Type, TypeKind};
use crate::source::{Diagnostic, literal};

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Parsed<Expr> {
        if self.is_quantifier(0) || self.at("(") && self.is_quantifier(1) {
            return self.quantified();
        }
        let start = self.current().span;
        let kind = self.primary()?;
        let mut operand = self.node(start, kind);
        while matches!(self.current().text, "." | "[" | "::" | "++" | "--") {
            self.deepen()?;
            let kind = match self.advance().text {
                "." => self.selection(operand)?,
                "[" => ExprKind::Index { array: Box::new(operand), index: Box::new(self.index()?) },
                "::" => self.method_reference(operand)?,
                symbol => self.increment(start, symbol, operand, false)?.kind,
            };
            operand = self.node(start, kind);
        }
        Ok(operand)
    }

    pub(super) fn arguments(&mut self) -> Parsed<Vec<Expr>> {
        self.expect("(")?;
        self.list_until(")", Self::argument)
    }

    /// What may follow the `=` of a declaration.
    pub(super) fn initial_value(&mut self) -> Parsed<Expr> {
        if !self.at("{") {
            return self.expression();
        }
        let start = self.current().span;
        let elements = self.nested(Self::array_elements)?;
        Ok(self.node(start, ExprKind::ArrayLiteral { ty: None, elements }))
    }

    /// `[a][b][]`, each of which makes an array of `ty`.
    pub(super) fn array_lengths(&mut self, ty: &mut Type) -> Parsed<Vec<Expr>> {
        let mut lengths = Vec::new();
        let mut whole = ty.clone();
        while self.at("[") && self.peek(1).text != "]" {
            self.advance();
            lengths.push(self.index()?);
            whole = self.array_of(whole)?;
        }
        *ty = self.empty_brackets(whole)?;
        if self.at("[") {
            return Err(Diagnostic::error("a length cannot follow an empty `[]`").at(self.current().span));
        }
        Ok(lengths)
    }

    /// Whether this is a type that starts an expression: `T.class`, `int[]::new` or `List<T>::size`.
    pub(super) fn at_type_operand(&self) -> bool {
        self.look_past_type(0).is_some_and(|ahead| match self.peek(ahead).text {
            "." => self.peek(ahead + 1).text == "class",
            "::" => matches!(self.peek(ahead - 1).text, "]" | ">"),
            _ => false,
        })
    }

    fn primary(&mut self) -> Parsed<ExprKind> {
        let token = self.current();
        Ok(match token.text {
            "(" => self.parenthesized()?,
            "new" => {
                self.advance();
                self.creation(None)?
            }
            "switch" => ExprKind::Switch(self.switch(true)?),
            "this" | "super" if self.peek(1).text == "(" => {
                ExprKind::Call { target: None, name: self.take_as_name(), arguments: self.arguments()? }
            }
            "this" | "super" => self.this_or_super(None)?,
            _ if token.is_literal() => ExprKind::Literal(literal::value(self.advance())?),
            _ if self.at_type_operand() => self.type_operand()?,
            _ if self.is_word(0) => {
                let name = self.take_as_name();
                match self.at_arguments() {
                    true => ExprKind::Call { target: None, name, arguments: self.arguments()? },
                    false => ExprKind::Name(name),
                }
            }
            _ => return Err(self.missing_operand()),
        })
    }

    fn missing_operand(&self) -> Diagnostic {
        let error = self.expected("an expression");
        match self.current().text {
            "[" => error.with_help("an array's values go in braces: `boolean[] flag = {false, false};`"),
            "{" if self.previous().text == "=" => error.with_help("outside a declaration, write `new int[] {…}`"),
            text if primitive(text).is_some() => self.hinted_or(error, "a type is written only in a declaration"),
            _ => error,
        }
    }

    fn this_or_super(&mut self, class: Option<Name>) -> Parsed<ExprKind> {
        match self.advance().text {
            "this" => Ok(ExprKind::This(class)),
            _ if self.at(".") || self.at("::") => Ok(ExprKind::Super(class)),
            _ => Err(self.expected("`.` after `super`")),
        }
    }

    fn type_operand(&mut self) -> Parsed<ExprKind> {
        let ty = Box::new(self.ty()?);
        Ok(match self.after(".", |parser| parser.expect("class"))? {
            Some(()) => ExprKind::ClassLiteral(ty),
            None => ExprKind::Type(ty),
        })
    }

    fn parenthesized(&mut self) -> Parsed<ExprKind> {
        self.advance();
        let mut parts = self.separated(",", Self::expression)?;
        self.expect(")")?;
        Ok(if parts.len() == 1 { parts.remove(0).kind } else { ExprKind::Tuple(parts) })
    }

    fn index(&mut self) -> Parsed<Expr> {
        let index = self.expression()?;
        self.expect("]")?;
        Ok(index)
    }

    /// What follows `target.`
    fn selection(&mut self, target: Expr) -> Parsed<ExprKind> {
        if self.at("super") && self.peek(1).text == "(" {
            let (target, name) = (Some(Box::new(target)), self.take_as_name());
            return Ok(ExprKind::Call { target, name, arguments: self.arguments()? });
        }
        if let ("this" | "super", ExprKind::Name(class) | ExprKind::Field { name: class, .. }) =
            (self.current().text, &target.kind)
        {
            return self.this_or_super(Some(class.clone()));
        }
        let target = Box::new(target);
        if self.eat("new") {
            return self.creation(Some(target));
        }
        self.type_arguments()?;
        let name = self.name()?;
        Ok(match self.at_arguments() {
            true => ExprKind::Call { target: Some(target), name, arguments: self.arguments()? },
            false => ExprKind::Field { target, name },
        })
    }

    fn method_reference(&mut self, target: Expr) -> Parsed<ExprKind> {
        self.type_arguments()?;
        let name = if self.at("new") { self.take_as_name() } else { self.name()? };
        Ok(ExprKind::MethodReference { target: Box::new(target), name })
    }

    /// What follows `new`.
    fn creation(&mut self, outer: Option<Box<Expr>>) -> Parsed<ExprKind> {
        self.type_arguments()?;
        let mut ty = Box::new(self.element_type()?);
        if self.at("(") && matches!(ty.kind, TypeKind::Named { .. }) {
            return Ok(ExprKind::New { outer, ty, arguments: self.arguments()?, body: self.anonymous_body()? });
        }
        if !self.at("[") || outer.is_some() {
            return Err(self.expected(if matches!(ty.kind, TypeKind::Named { .. }) { "`(` or `[`" } else { "`[`" }));
        }
        let lengths = self.array_lengths(&mut ty)?;
        match (lengths.is_empty(), self.at("{")) {
            (false, false) => Ok(ExprKind::NewArray { ty, lengths }),
            (true, true) => Ok(ExprKind::ArrayLiteral { ty: Some(ty), elements: self.array_elements()? }),
            _ => Err(Diagnostic::error("a new array needs either a length or a list of values")
                .at(ty.span)
                .with_help("write `new int[2]` or `new int[] {0, 0}`")),
        }
    }

    fn array_elements(&mut self) -> Parsed<Vec<Expr>> {
        self.expect("{")?;
        let mut elements = Vec::new();
        while !self.eat("}") {
            elements.push(self.initial_value()?);
            if !self.eat(",") && !self.at("}") {
                return Err(self.expected("`,` or `}`"));
            }
        }
        Ok(elements)
    }
}
