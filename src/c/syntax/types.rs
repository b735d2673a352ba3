//! Types and declarators.

use std::rc::Rc;

use super::Parsed;
use super::parser::Parser;
use super::scopes::Path;
use super::token::Kind;
use super::tree::{Argument, CONSTRUCTOR, DESTRUCTOR, Name, Storage, Type};
use crate::c::Dialect;

#[rustfmt::skip]
const QUALIFIERS: &[&str] = &[
    "const", "__const", "constexpr", "static", "extern", "typedef", "volatile", "__volatile__", "inline", "__inline",
    "__inline__", "__forceinline", "register", "restrict", "__restrict", "__restrict__", "thread_local", "_Thread_local",
    "__thread", "_Noreturn", "noreturn", "__extension__",
];
const CPP_QUALIFIERS: [&str; 6] = ["virtual", "explicit", "mutable", "friend", "constinit", "consteval"];
const ATTRIBUTES: [&str; 4] = ["__attribute__", "alignas", "_Alignas", "__declspec"];
const BASIC: [&str; 9] = ["void", "char", "short", "int", "long", "signed", "unsigned", "float", "double"];
const INTRODUCERS: [&str; 10] =
    ["struct", "union", "enum", "_Atomic", "auto", "__auto_type", "_Bool", "$string", "$stream", "$opaque"];
const TYPE_OF: [&str; 4] = ["decltype", "typeof", "__typeof", "__typeof__"];

pub(super) struct Declarator {
    /// What the name is qualified by.
    pub owner: Option<Path>,
    pub name: Option<Name>,
    pub ty: Type,
    pub is_pack: bool,
}

impl Parser<'_> {
    /// Whether a declaration or a type begins here, and no expression.
    pub fn starts_type(&mut self) -> bool {
        let word = self.text();
        if self.is_qualifier() || TYPE_OF.contains(&word) || self.is_cpp("class") || self.is_cpp("typename") {
            return true;
        } else if BASIC.contains(&word) || INTRODUCERS.contains(&word) {
            let is_conversion = self.peek(1).is("(") && (self.peek(2).kind == Kind::Number || self.peek(2).is_word());
            return !(self.is_basic_type() && is_conversion && self.dialect == Dialect::Cpp && !self.is("void"));
        }
        let is_operator = ["sizeof", "not", "return", "else"].contains(&word)
            || ["new", "delete", "throw"].iter().any(|keyword| self.is_cpp(keyword));
        !is_operator
            && self.look_ahead(|this| {
                let path = this.path()?;
                let stars = (0..).take_while(|&at| ["*", "const"].contains(&&*this.peek(at).text)).count();
                let is_name =
                    |at: usize| this.peek(at).is_word() && !["and", "or", "xor"].contains(&&*this.peek(at).text);
                Ok(match path {
                    Path::Type(_) if this.is("(") => {
                        this.peek(1).is("*")
                            && (this.dialect == Dialect::C || ["(", "["].contains(&&*this.peek(4).text))
                    }
                    Path::Type(_) => !this.is("{"),
                    Path::Unknown(_) if stars > 0 => {
                        this.peek(stars).is(")")
                            || (is_name(stars) && ["=", "["].contains(&&*this.peek(stars + 1).text))
                    }
                    Path::Unknown(_) | Path::OfClass(..) => is_name(0),
                    _ => false,
                })
            })
    }

    pub fn is_basic_type(&self) -> bool {
        BASIC.contains(&self.text())
    }

    fn is_qualifier(&self) -> bool {
        QUALIFIERS.contains(&self.text())
            || ATTRIBUTES.contains(&self.text())
            || CPP_QUALIFIERS.iter().any(|word| self.is_cpp(word))
            || (self.is("[") && self.peek(1).is("["))
    }

    /// Passes qualifiers and attributes, noting those that matter.
    pub fn qualifiers(&mut self, storage: &mut Storage) -> Parsed<()> {
        while self.is_qualifier() {
            let (start, word) = (self.at, self.text());
            if ATTRIBUTES.contains(&word) {
                self.advance();
            }
            self.skip_group()?;
            let has =
                |attribute: &str| self.tokens[start..self.at].iter().any(|it| it.text.trim_matches('_') == attribute);
            if has("cleanup") {
                let span = self.since(start);
                return Err(crate::source::Diagnostic::unsupported("a `cleanup` attribute", span, "call the function"));
            }
            storage.runs_before_main |= has("constructor");
            storage.is_const |= word == "const" || word == "constexpr";
            storage.is_static |= word == "static";
            storage.is_extern |= word == "extern";
            storage.is_typedef |= word == "typedef";
            storage.is_inline |= word == "inline";
            storage.is_virtual |= word == "virtual";
            storage.is_friend |= word == "friend";
            storage.is_thread_local |= word.to_lowercase().contains("thread");
        }
        Ok(())
    }

    /// What comes before the declarators.
    pub fn specifiers(&mut self, mut storage: Storage) -> Parsed<(Type, Storage)> {
        self.nested(|this| {
            let (mut basic, mut named, mut is_atomic) = (Vec::new(), None, false);
            loop {
                this.qualifiers(&mut storage)?;
                if this.eat("_Atomic") {
                    is_atomic = true;
                    if this.eat("(") {
                        named = Some(this.type_name()?);
                        this.expect(")")?;
                    }
                } else if BASIC.contains(&this.text()) {
                    basic.push(&*this.advance().text);
                } else if named.is_none() && basic.is_empty() && !this.has_implicit_int() {
                    named = Some(this.named_type()?);
                } else {
                    let ty = named.filter(|_| basic.is_empty()).unwrap_or_else(|| basic_type(&basic));
                    return Ok((if is_atomic { Type::Atomic(ty.into()) } else { ty }, storage));
                }
            }
        })
    }

    /// As in `main() { … }` and `static count = 0;`, which old C allows.
    fn has_implicit_int(&mut self) -> bool {
        (self.dialect == Dialect::C || self.is("main"))
            && ["(", "=", ";"].contains(&&*self.peek(1).text)
            && !TYPE_OF.contains(&self.text())
            && self.look_ahead(|this| Ok(!matches!(this.path()?, Path::Type(_))))
    }

    /// A type with no name in it, as in a cast.
    pub fn type_name(&mut self) -> Parsed<Type> {
        let (base, _) = self.specifiers(Storage::default())?;
        match self.declarator(base, true)? {
            Declarator { name: None, ty, .. } => Ok(ty),
            Declarator { name: Some(name), .. } => {
                Err(crate::source::Diagnostic::error(format!("expected `)`, found `{}`", name.text)).at(name.span))
            }
        }
    }

    pub fn template_arguments(&mut self) -> Parsed<Vec<Argument>> {
        self.expect("<")?;
        self.nested(|this| this.separated(">", Self::template_argument))
    }

    pub fn template_argument(&mut self) -> Parsed<Argument> {
        let is_type = self.starts_type()
            || self.is_basic_type()
            || self.look_ahead(|this| Ok(matches!(this.path()?, Path::Type(_) | Path::Unknown(_))));
        let argument = if is_type { Argument::Type(self.type_name()?) } else { Argument::Value(self.sum()?.into()) };
        self.eat("...");
        Ok(argument)
    }

    pub fn pointers(&mut self, mut ty: Type) -> Parsed<Type> {
        loop {
            self.qualifiers(&mut Storage::default())?;
            ty = match self.text() {
                "*" => Type::Pointer(ty.into()),
                "&" | "&&" => Type::Reference { target: ty.into(), is_rvalue: self.is("&&") },
                "_Atomic" => Type::Atomic(ty.into()),
                _ => return Ok(ty),
            };
            self.advance();
            self.deepen()?;
        }
    }

    /// Unless it `takes_parameters`, it stops before a `(` that follows the name.
    pub fn declarator(&mut self, base: Type, takes_parameters: bool) -> Parsed<Declarator> {
        self.nested(|this| {
            let ty = this.pointers(base)?;
            let is_grouped = this.peek(1).is_word() && this.peek(2).is(")") && this.peek(3).is("(");
            if this.is("(") && (this.peek(1).is("*") || this.peek(1).is("&") || is_grouped) {
                let inside = this.at + 1;
                this.skip_group()?;
                let ty = this.suffixes(ty, true)?;
                let end = std::mem::replace(&mut this.at, inside);
                let declarator = this.declarator(ty, true)?;
                this.expect(")")?;
                this.at = end;
                return Ok(declarator);
            }
            let is_pack = this.eat("...");
            let (owner, name) = this.declared_name()?;
            Ok(Declarator { owner, name, ty: this.suffixes(ty, takes_parameters)?, is_pack })
        })
    }

    /// A name, with what qualifies it.
    pub fn declared_name(&mut self) -> Parsed<(Option<Path>, Option<Name>)> {
        let mut owner = None;
        if self.peek(0).is_word() && self.dialect == Dialect::Cpp && (self.peek(1).is("::") || self.peek(1).is("<")) {
            let start = self.at;
            let path = self.path()?;
            if self.eat("::") {
                owner = Some(path);
            } else if self.tokens[start].is("operator") {
                self.at = start;
            } else {
                let last = self.tokens[self.at - 1].name();
                let is_constructor =
                    |ty: &Type| matches!(ty, Type::Record(id, _) if self.unit.records[*id].name.text == last.text);
                return Ok(match path {
                    Path::OfClass(ty, _) if is_constructor(&ty) => {
                        (Some(Path::Type(ty)), Some(Name { text: CONSTRUCTOR.into(), ..last }))
                    }
                    Path::OfClass(ty, name) => (Some(Path::Type(ty)), Some(name)),
                    other => (Some(other), Some(last)),
                });
            }
        }
        let start = self.at;
        let text = if self.eat("~") {
            self.name().map(|_| DESTRUCTOR.to_owned())?
        } else if self.is_cpp("operator") {
            self.operator_name()?
        } else if (self.is_cpp("override") || self.is_cpp("final")) && self.peek(1).is("{") {
            return Ok((owner, None));
        } else {
            return Ok((owner, self.name().ok()));
        };
        Ok((owner, Some(Name { text: text.into(), span: self.since(start) })))
    }

    fn operator_name(&mut self) -> Parsed<String> {
        let mut text = self.advance().text.to_string();
        loop {
            text += &self.advance().text;
            if self.is("(") || self.is_at_end() {
                return Ok(text);
            }
            self.deepen()?;
        }
    }

    fn suffixes(&mut self, ty: Type, takes_parameters: bool) -> Parsed<Type> {
        if takes_parameters && self.is("(") {
            self.skip_group()?;
            return Ok(Type::Function(ty.into()));
        }
        let mut lengths = Vec::new();
        while self.is("[") && !self.peek(1).is("[") {
            self.advance();
            self.deepen()?;
            self.qualifiers(&mut Storage::default())?;
            lengths.push(self.optional_expression("]")?.map(Rc::new));
        }
        self.qualifiers(&mut Storage::default())?;
        Ok(lengths.into_iter().rev().fold(ty, |element, length| Type::Array(element.into(), length)))
    }

    fn named_type(&mut self) -> Parsed<Type> {
        let plain = match self.text() {
            "struct" | "union" => return self.record(),
            "class" if self.dialect == Dialect::Cpp => return self.record(),
            "enum" => return self.enumeration(),
            word if TYPE_OF.contains(&word) => return self.type_of(),
            "auto" | "__auto_type" => Type::Auto,
            "_Bool" => Type::Bool,
            "$string" => Type::String,
            "$stream" => Type::Stream,
            "$opaque" => Type::Opaque,
            _ if !self.peek(0).is_word() && !self.is("::") => return Err(self.peek(0).unexpected("a declaration")),
            _ => {
                self.at += usize::from(self.is_cpp("typename"));
                let first = self.peek(0);
                return match self.path()? {
                    Path::Type(ty) => Ok(ty),
                    Path::OfClass(outer, name) => Ok(Type::Member(outer.into(), name)),
                    Path::Unknown(name) => Ok(Type::Unknown(name)),
                    _ => Err(first.unexpected("a type")),
                };
            }
        };
        self.advance();
        Ok(plain)
    }

    fn type_of(&mut self) -> Parsed<Type> {
        self.advance();
        self.expect("(")?;
        let ty = if self.starts_type() { self.type_name()? } else { Type::Of(self.expression()?.into()) };
        self.expect(")").map(|()| ty)
    }
}

fn basic_type(words: &[&str]) -> Type {
    let has = |word| words.contains(&word);
    let widths = [("char", 8), ("short", 16), ("long", 64)];
    let bits = widths.into_iter().find(|(word, _)| has(word)).map_or(32, |(_, bits)| bits);
    match () {
        () if has("void") => Type::Void,
        () if has("float") => Type::Float,
        () if has("double") => Type::Double,
        () => Type::Integer { bits, signed: !has("unsigned") },
    }
}
