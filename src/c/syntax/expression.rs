//! Expressions, by precedence climbing.

use super::Parsed;
use super::parser::Parser;
use super::token::{Kind, Token};
use super::tree::{Expr, ExprKind, Infix, Prefix, Type, Variable};
use crate::source::{Diagnostic, Span};

/// Loosest first.
const LEVELS: [&[(&str, Infix)]; 10] = [
    &[("||", Infix::Or), ("or", Infix::Or)],
    &[("&&", Infix::And), ("and", Infix::And)],
    &[("|", Infix::BitOr)],
    &[("^", Infix::BitXor), ("xor", Infix::BitXor)],
    &[("&", Infix::BitAnd)],
    &[("==", Infix::Equal), ("!=", Infix::NotEqual)],
    &[("<", Infix::Less), ("<=", Infix::AtMost), (">", Infix::Greater), (">=", Infix::AtLeast)],
    &[("<<", Infix::ShiftLeft), (">>", Infix::ShiftRight)],
    &[("+", Infix::Add), ("-", Infix::Subtract)],
    &[("*", Infix::Multiply), ("/", Infix::Divide), ("%", Infix::Remainder)],
];
const SUM_LEVEL: usize = 8;

impl Expr {
    pub(super) fn number(value: i64, span: Span) -> Self {
        Self { kind: ExprKind::Number { value, ty: Type::INT, origin: None }, span }
    }
}

impl<'a> Parser<'a> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        self.nested(|this| {
            let (start, mut left) = (this.at, this.assignment()?);
            while this.eat(",") {
                this.deepen()?;
                let kind = ExprKind::Infix(Infix::Comma, left.into(), this.assignment()?.into());
                left = this.spanned(start, kind);
            }
            Ok(left)
        })
    }

    pub fn assignment(&mut self) -> Parsed<Expr> {
        self.nested(|this| {
            let (start, left) = (this.at, this.infix(0)?);
            let (symbol, length) = this.operator();
            let compound = symbol.strip_suffix('=').and_then(infix).map(|(_, operator)| operator);
            let kind = if this.eat("?") {
                let then = this.expression()?;
                this.expect(":")?;
                ExprKind::Conditional(left.into(), then.into(), this.assignment()?.into())
            } else if symbol == "=" || compound.is_some() {
                this.at += length;
                let (target, value) = (left.into(), this.assignment()?.into());
                ExprKind::Assign { operator: compound, target, value, gives_old: false }
            } else {
                return Ok(left);
            };
            Ok(this.spanned(start, kind))
        })
    }

    /// An expression that ends at a `>`.
    pub fn template_argument(&mut self) -> Parsed<Expr> {
        self.infix(SUM_LEVEL)
    }

    fn spanned(&self, start: usize, kind: ExprKind) -> Expr {
        Expr { kind, span: self.since(start) }
    }

    /// The symbol here and its length in tokens, since the lexer splits `>>`.
    fn operator(&self) -> (&'a str, usize) {
        match (self.text(), &*self.peek(1).text) {
            (">", ">") if self.peek(1).is_joined => (">>", 2),
            (">", ">=") if self.peek(1).is_joined => (">>=", 2),
            (symbol, _) => (symbol, 1),
        }
    }

    fn infix(&mut self, loosest: usize) -> Parsed<Expr> {
        self.nested(|this| {
            let (start, mut left) = (this.at, this.prefixed()?);
            while let Some((level, operator)) = infix(this.operator().0).filter(|&(level, _)| level >= loosest) {
                this.at += this.operator().1;
                this.deepen()?;
                let kind = ExprKind::Infix(operator, left.into(), this.infix(level + 1)?.into());
                left = this.spanned(start, kind);
            }
            Ok(left)
        })
    }

    pub fn prefixed(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let operand = |this: &mut Self| this.nested(Self::prefixed).map(Box::new);
        let first = self.advance();
        let kind = match &*first.text {
            "!" | "not" => ExprKind::Prefix(Prefix::Not, operand(self)?),
            "~" => ExprKind::Prefix(Prefix::Complement, operand(self)?),
            "*" => ExprKind::Prefix(Prefix::Dereference, operand(self)?),
            "&" => ExprKind::Prefix(Prefix::Address, operand(self)?),
            "-" | "+" => ExprKind::Infix(direction(first), Expr::number(0, first.span).into(), operand(self)?),
            "++" | "--" => increment(first, operand(self)?, false),
            "sizeof" if self.is("(") && self.is_type(1) => ExprKind::SizeOfType(self.type_between("(", ")")?),
            "sizeof" => ExprKind::SizeOf(operand(self)?),
            "(" if self.is_type(0) && !self.peek(1).is("(") => {
                self.at = start;
                ExprKind::Cast(self.type_between("(", ")")?, operand(self)?)
            }
            "new" if self.peek(0).is_word() => {
                let ty = self.specifiers().and_then(|(base, _)| self.pointers(base))?;
                let length = if self.eat("[") { self.optional_expression("]")?.map(Box::new) } else { None };
                ExprKind::New { ty, length, initial: self.initialiser()?.map(Box::new) }
            }
            "delete" if self.peek(0).is_word() => {
                let free = self.spanned(start, ExprKind::Name("free".into()));
                ExprKind::Call(free.into(), vec![*operand(self)?])
            }
            _ => {
                self.at = start;
                return self.postfixed();
            }
        };
        Ok(self.spanned(start, kind))
    }

    fn type_between(&mut self, open: &str, close: &str) -> Parsed<Type> {
        self.expect(open)?;
        let ty = self.type_name()?;
        self.expect(close).map(|()| ty)
    }

    fn postfixed(&mut self) -> Parsed<Expr> {
        let (start, mut operand) = (self.at, self.primary()?);
        while ["[", "(", ".", "->", "++", "--"].contains(&self.text()) {
            self.deepen()?;
            let (symbol, inner) = (self.advance(), Box::new(operand));
            let kind = match &*symbol.text {
                "[" => {
                    let index = self.expression()?;
                    self.expect("]")?;
                    ExprKind::Index(inner, index.into())
                }
                "(" => ExprKind::Call(inner, self.separated(")", Self::assignment)?),
                "." => ExprKind::Member(inner, self.name()?),
                "->" => {
                    let object = Expr { span: inner.span, kind: ExprKind::Prefix(Prefix::Dereference, inner) };
                    ExprKind::Member(object.into(), self.name()?)
                }
                _ => increment(symbol, inner, true),
            };
            operand = self.spanned(start, kind);
        }
        Ok(operand)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let token = self.advance();
        let kind = match (token.kind, &*token.text) {
            (Kind::Number, _) => number(token)?,
            (Kind::Char, text) => match text.as_bytes() {
                [_, byte, _] => Expr::number((*byte).into(), token.span).kind,
                b"'\\0'" => Expr::number(0, token.span).kind,
                _ => ExprKind::Opaque("this character"),
            },
            (Kind::String, _) => {
                while self.peek(0).kind == Kind::String || self.text().starts_with("PRI") {
                    self.advance();
                }
                ExprKind::Opaque("a string")
            }
            (_, "(") if self.is("{") => {
                return Err(Diagnostic::unsupported("a statement expression", token.span, "write it as a function"));
            }
            (_, "(") => {
                let inner = self.expression()?;
                self.expect(")")?;
                inner.kind
            }
            (_, "[") => {
                self.at = start;
                ExprKind::Lambda(self.lambda()?)
            }
            (_, "{") => ExprKind::List { items: self.separated("}", Self::list_item)?, in_braces: true },
            (_, "static_cast" | "reinterpret_cast" | "const_cast") => {
                ExprKind::Cast(self.type_between("<", ">")?, self.nested(Self::primary)?.into())
            }
            (Kind::Word, _) | (_, "::") => {
                self.at = start;
                match self.qualified_name()? {
                    (Some(owner), name) if &*owner == "memory_order" => {
                        ExprKind::Name(format!("{owner}_{}", name.text).into())
                    }
                    (Some(owner), name) if self.is("(") && self.unit.records.iter().any(|it| it.name.text == owner) => {
                        return Err(Diagnostic::unsupported(
                            "a call through a class's name",
                            name.span,
                            "use a plain function",
                        ));
                    }
                    (owner, name) if self.at > start + 1 && self.is_global(owner.as_deref(), &name.text) => {
                        ExprKind::Global(name.text)
                    }
                    (_, name) => ExprKind::Name(name.text),
                }
            }
            _ => return Err(token.unexpected("a value")),
        };
        Ok(self.spanned(start, kind))
    }

    fn is_global(&self, owner: Option<&str>, name: &str) -> bool {
        let has_it = |variables: &[Variable]| variables.iter().any(|it| &*it.name.text == name);
        let is_field = self.unit.records.iter().any(|it| Some(&*it.name.text) == owner && has_it(&it.fields));
        owner != Some("std") && !is_field && has_it(&self.unit.globals)
    }

    fn list_item(&mut self) -> Parsed<Expr> {
        let start = self.at;
        if !self.eat(".") {
            return self.assignment();
        }
        let field = self.name()?;
        self.expect("=")?;
        let kind = ExprKind::Designated(field, self.assignment()?.into());
        Ok(self.spanned(start, kind))
    }
}

fn infix(symbol: &str) -> Option<(usize, Infix)> {
    let within = |level: usize| LEVELS[level].iter().find(|(text, _)| *text == symbol).map(|it| (level, it.1));
    (0..LEVELS.len()).find_map(within)
}

fn direction(sign: &Token) -> Infix {
    if sign.text.starts_with('+') { Infix::Add } else { Infix::Subtract }
}

fn increment(symbol: &Token, target: Box<Expr>, gives_old: bool) -> ExprKind {
    let value = Expr::number(1, symbol.span).into();
    ExprKind::Assign { operator: Some(direction(symbol)), target, value, gives_old }
}

fn number(token: &Token) -> Parsed<ExprKind> {
    let text = token.text.to_ascii_lowercase();
    let body = text.trim_end_matches(['u', 'l']);
    let suffix = &text[body.len()..];
    let (digits, radix) = match body.split_at_checked(2) {
        Some(("0x", digits)) => (digits, 16),
        Some(("0b", digits)) => (digits, 2),
        _ => (body, if body.starts_with('0') { 8 } else { 10 }),
    };
    if !digits.chars().all(|digit| digit.is_digit(radix)) {
        return Ok(ExprKind::Opaque("a number that is not an integer"));
    }
    let too_large = |_| Diagnostic::error("this number does not fit in 63 bits").at(token.span);
    let value = i64::from_str_radix(digits, radix).map_err(too_large)?;
    let may_be_unsigned = suffix.contains('u') || radix != 10;
    let is_long = suffix.contains('l') || value >> (31 + u32::from(may_be_unsigned)) != 0;
    let signed = !suffix.contains('u') && (is_long || value >> 31 == 0);
    let ty = Type::Integer { bits: if is_long { 64 } else { 32 }, signed };
    Ok(ExprKind::Number { value, ty, origin: token.origin.clone() })
}
