//! Declarations: variables, functions, structs, classes and enums.

use std::rc::Rc;

use super::Parsed;
use super::parser::Parser;
use super::salvage::MAX_WASTED;
use super::token::Kind;
use super::tree::{Expr, ExprKind, Function, Infix, Name, Record, Storage, Type, Unit, Variable};
use super::types::Declarator;
use crate::source::Diagnostic;

impl Parser<'_> {
    pub fn unit(mut self) -> Parsed<Unit> {
        while !self.is_at_end() {
            let start = self.at;
            match self.outer_declaration() {
                Ok(variables) => self.unit.globals.extend(variables),
                Err(error) => {
                    self.skip_from(start)?;
                    self.salvage_function(start, None);
                    self.unit.skipped.push((error, self.words_since(start)));
                }
            }
            if self.wasted > MAX_WASTED {
                let error = Diagnostic::error("too much of this code cannot be read").at(self.tokens[start].span);
                return Err(error.with_help("keep only the lock in the file"));
            }
        }
        Ok(self.unit)
    }

    fn outer_declaration(&mut self) -> Parsed<Vec<Variable>> {
        if self.eat("namespace") {
            self.qualified_name().ok();
            self.expect("{")?;
        } else if self.is("extern") && self.peek(1).kind == Kind::String {
            self.at += 2;
            self.eat("{");
        } else if !self.eat(";") && !self.eat("}") {
            return self.declaration(None, true);
        }
        Ok(Vec::new())
    }

    /// Gives the variables declared. Functions and types go straight to the unit.
    pub fn declaration(&mut self, class: Option<&Rc<str>>, has_functions: bool) -> Parsed<Vec<Variable>> {
        if self.is("template") {
            return Err(Diagnostic::unsupported("a template", self.peek(0).span, "write it out for one type and size"));
        } else if self.is("using") {
            return self.using().map(|()| Vec::new());
        } else if has_functions && let Some(name) = self.constructor_name(class) {
            return self.function(Some(name.text.clone()), name, Type::Void).map(|()| Vec::new());
        }
        let (base, storage) = self.specifiers()?;
        let mut variables = Vec::new();
        while !self.eat(";") {
            let Declarator { owner, name, ty } = self.declarator(base.clone())?;
            let name = name.ok_or_else(|| self.peek(0).unexpected("a name"))?;
            if has_functions && self.is_parameter_list() {
                self.function(owner.or(class.cloned()), name, ty)?;
                break;
            } else if self.is(":") {
                return Err(Diagnostic::unsupported("a bit-field", name.span, "give it a whole variable"));
            } else if storage.is_typedef {
                self.alias(name, ty);
            } else {
                variables.push(Variable { name, ty, storage, initial: self.initialiser()?.map(Rc::new) });
            }
            if !self.is(";") && !self.eat(",") {
                return Err(self.peek(0).unexpected("`;`"));
            }
        }
        Ok(variables)
    }

    pub fn initialiser(&mut self) -> Parsed<Option<Expr>> {
        if self.eat("=") || self.is("{") {
            return self.assignment().map(Some);
        }
        let start = self.at;
        let items = self.eat("(").then(|| self.separated(")", Self::assignment)).transpose()?;
        Ok(items.map(|items| Expr { kind: ExprKind::List { items, in_braces: false }, span: self.since(start) }))
    }

    pub fn record(&mut self) -> Parsed<Type> {
        let keyword = self.advance();
        self.qualifiers(&mut Storage::default())?;
        let name = self.name().unwrap_or_else(|_| Name { text: format!("#{}", self.at).into(), span: keyword.span });
        self.type_names.insert(name.text.clone());
        self.eat("final");
        let mut record =
            Record { name: name.clone(), bases: Vec::new(), fields: Vec::new(), has_destructor: false, problem: None };
        while self.eat(":") || (!record.bases.is_empty() && self.eat(",")) {
            while ["public", "private", "protected", "virtual"].iter().any(|word| self.eat(word)) {}
            record.bases.push(self.qualified_name()?.1);
        }
        if self.eat("{") {
            while !self.eat("}") {
                if self.is_at_end() {
                    return Err(self.peek(0).unexpected("`}`"));
                }
                self.member(&mut record)?;
            }
            if keyword.is("union") {
                record.problem = Some(Diagnostic::unsupported("a union", keyword.span, "use separate variables"));
            }
            self.unit.records.push(record);
        }
        Ok(Type::Record(name.text))
    }

    /// Each constant becomes a `const int`.
    pub fn enumeration(&mut self) -> Parsed<Type> {
        self.advance();
        let _ = self.eat("class") || self.eat("struct");
        let name = self.name().ok();
        let ty = if self.eat(":") { self.specifiers()?.0 } else { Type::INT };
        name.into_iter().for_each(|name| self.alias(name, ty.clone()));
        let (mut base, mut offset) = (None::<Rc<str>>, -1);
        let constant = |this: &mut Self| {
            let name = this.name()?;
            let at = |kind| Expr { kind, span: name.span };
            offset += 1;
            let initial = match (this.initialiser()?, base.clone()) {
                (Some(given), _) => {
                    (base, offset) = (Some(name.text.clone()), 0);
                    given
                }
                (None, None) => Expr::number(offset, name.span),
                (None, Some(base)) => {
                    let (base, offset) = (at(ExprKind::Name(base)), Expr::number(offset, name.span));
                    at(ExprKind::Infix(Infix::Add, base.into(), offset.into()))
                }
            };
            let storage = Storage { is_const: true, ..Storage::default() };
            Ok(Variable { name, ty: Type::INT, storage, initial: Some(initial.into()) })
        };
        if self.eat("{") {
            let constants = self.separated("}", constant)?;
            self.unit.globals.extend(constants);
        }
        Ok(ty)
    }

    fn member(&mut self, record: &mut Record) -> Parsed<()> {
        let start = self.at;
        if ["public", "private", "protected"].contains(&self.text()) && self.peek(1).is(":") {
            self.at += 2;
        } else if !self.eat(";") {
            match self.declaration(Some(&record.name.text), true) {
                Ok(variables) => {
                    let (statics, fields): (Vec<_>, _) = variables.into_iter().partition(|it| it.storage.is_static);
                    self.unit.globals.extend(statics);
                    record.fields.extend(fields);
                }
                Err(error) => {
                    self.skip_from(start)?;
                    self.salvage_function(start, Some(&record.name));
                    let mut head = self.tokens[start..self.at].iter().take_while(|token| !token.is("("));
                    record.has_destructor |= head.clone().any(|token| token.is("~"));
                    if !head.any(|token| ["~", "operator", "friend", "template"].contains(&&*token.text)) {
                        record.problem.get_or_insert(error);
                    }
                }
            }
        }
        Ok(())
    }

    fn using(&mut self) -> Parsed<()> {
        if !self.peek(2).is("=") {
            return self.skip_from(self.at);
        }
        let name = self.peek(1).name();
        self.at += 3;
        let ty = self.type_name()?;
        self.alias(name, ty);
        self.expect(";")
    }

    fn alias(&mut self, name: Name, ty: Type) {
        self.type_names.insert(name.text.clone());
        let is_another = |earlier: &Type| format!("{earlier:?}") != format!("{ty:?}");
        let clashes = self.unit.aliases.get(&name.text).is_some_and(is_another);
        self.unit
            .aliases
            .insert(name.text, if clashes { Type::Unsupported("a type with two definitions") } else { ty });
    }

    /// Takes all that comes before a constructor's parameters, if one is here.
    fn constructor_name(&mut self, class: Option<&Rc<str>>) -> Option<Name> {
        let start = self.at;
        if let Ok((owner, name)) = self.qualifiers(&mut Storage::default()).and_then(|()| self.qualified_name())
            && owner.as_ref().or(class) == Some(&name.text)
            && self.is("(")
        {
            return Some(name);
        }
        self.at = start;
        None
    }

    /// Tells `int f(int a)` from `atomic<int> a(0)`.
    fn is_parameter_list(&self) -> bool {
        let (first, second) = (self.peek(1), self.peek(2));
        let has_unknown_type = first.is_word() && (second.is_word() || ["*", "&", "::", "<"].contains(&&*second.text));
        self.is("(") && (first.is(")") || self.is_type(1) || has_unknown_type)
    }

    fn function(&mut self, owner: Option<Rc<str>>, name: Name, mut result: Type) -> Parsed<()> {
        self.expect("(")?;
        if self.is("void") && self.peek(1).is(")") {
            self.advance();
        }
        let parameters = self.separated(")", Self::parameter)?;
        while ["const", "volatile", "noexcept", "override", "final"].iter().any(|word| self.eat(word)) {}
        self.qualifiers(&mut Storage::default())?;
        if self.eat("->") {
            result = self.type_name()?;
        }
        if self.is(";") || self.is("=") || self.is(",") {
            return self.skip_from(self.at);
        }
        let mut initialisers = Vec::new();
        while self.eat(":") || self.eat(",") {
            let field = self.name()?;
            initialisers.push((field, self.initialiser()?.ok_or_else(|| self.peek(0).unexpected("`(`"))?));
        }
        let body = self.function_body()?;
        self.unit.functions.push(Function { name, owner, result, parameters, initialisers, body });
        Ok(())
    }

    pub fn parameter(&mut self) -> Parsed<Variable> {
        let unnamed = Name { text: "".into(), span: self.peek(0).span };
        let (base, storage) = self.specifiers()?;
        let is_std_array = matches!(base, Type::Array(..));
        let Declarator { name, mut ty, .. } = self.declarator(base)?;
        // Unlike C's arrays, it would be copied.
        if is_std_array && matches!(ty, Type::Array(..)) {
            ty = Type::Unsupported("passing a `std::array` by value");
        }
        Ok(Variable { name: name.unwrap_or(unnamed), ty, storage, initial: self.initialiser()?.map(Rc::new) })
    }
}
