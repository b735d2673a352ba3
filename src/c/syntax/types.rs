//! Types and declarators.

use std::rc::Rc;

use super::Parsed;
use super::parser::Parser;
use super::tree::{Name, Storage, Type};

#[rustfmt::skip]
const QUALIFIERS: &[&str] = &[
    "const", "constexpr", "static", "extern", "typedef", "volatile", "__volatile__", "inline", "__inline", "__inline__",
    "__forceinline", "register", "restrict", "__restrict", "__restrict__", "virtual", "explicit", "mutable",
    "thread_local", "_Thread_local", "__thread", "_Noreturn",
];
const ATTRIBUTES: [&str; 4] = ["__attribute__", "alignas", "_Alignas", "__declspec"];
const BASIC: [&str; 9] = ["void", "char", "short", "int", "long", "signed", "unsigned", "float", "double"];
const INTRODUCERS: [&str; 8] = ["struct", "class", "union", "enum", "_Atomic", "auto", "bool", "_Bool"];
const TEMPLATES: [&str; 6] = ["atomic", "array", "vector", "unique_ptr", "lock_guard", "unique_lock"];

/// A declared name, with the class that it is qualified by.
pub(super) struct Declarator {
    pub owner: Option<Rc<str>>,
    pub name: Option<Name>,
    pub ty: Type,
}

impl Parser<'_> {
    /// Whether a type begins `ahead` tokens on.
    pub fn is_type(&self, ahead: usize) -> bool {
        let ahead = self.after_scopes(ahead);
        let (word, next) = (&*self.peek(ahead).text, self.peek(ahead + 1));
        let is_named = self.type_names.contains(word) || standard_type(word).is_some();
        [QUALIFIERS, &ATTRIBUTES, &BASIC, &INTRODUCERS].iter().any(|words| words.contains(&word))
            || (TEMPLATES.contains(&word) && next.is("<"))
            || (is_named && (next.is_word() || ["*", "&", ")", ">"].contains(&&*next.text)))
    }

    /// How far on the last part of the name `a::b::c` is, if that begins `ahead` tokens on.
    pub fn after_scopes(&self, mut ahead: usize) -> usize {
        while self.peek(ahead).is_word() && self.peek(ahead + 1).is("::") {
            ahead += 2;
        }
        ahead
    }

    /// Passes qualifiers and attributes, noting those that matter.
    pub fn qualifiers(&mut self, storage: &mut Storage) -> Parsed<()> {
        loop {
            let word = self.text();
            if ATTRIBUTES.contains(&word) {
                self.advance();
            } else if !(QUALIFIERS.contains(&word) || (word == "[" && self.peek(1).is("["))) {
                return Ok(());
            }
            self.skip_group()?;
            storage.is_const |= word.starts_with("const");
            storage.is_static |= word == "static";
            storage.is_extern |= word == "extern";
            storage.is_typedef |= word == "typedef";
            storage.is_thread_local |= word.to_lowercase().contains("thread");
        }
    }

    /// What comes before the declarators.
    pub fn specifiers(&mut self) -> Parsed<(Type, Storage)> {
        self.nested(|this| {
            let (mut storage, mut basic, mut named, mut is_atomic) = (Storage::default(), Vec::new(), None, false);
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
                } else if named.is_none() && basic.is_empty() {
                    named = Some(this.named_type()?);
                } else {
                    let ty = named.unwrap_or_else(|| basic_type(&basic));
                    return Ok((if is_atomic { Type::Atomic(ty.into()) } else { ty }, storage));
                }
            }
        })
    }

    /// A type with no name in it, as in a cast.
    pub fn type_name(&mut self) -> Parsed<Type> {
        let (base, _) = self.specifiers()?;
        Ok(self.declarator(base)?.ty)
    }

    pub fn pointers(&mut self, mut ty: Type) -> Parsed<Type> {
        loop {
            self.qualifiers(&mut Storage::default())?;
            ty = match self.text() {
                "*" => Type::Pointer(ty.into()),
                "&" | "&&" => Type::Reference(ty.into()),
                "_Atomic" => Type::Atomic(ty.into()),
                _ => return Ok(ty),
            };
            self.advance();
            self.deepen()?;
        }
    }

    pub fn declarator(&mut self, base: Type) -> Parsed<Declarator> {
        self.nested(|this| {
            let ty = this.pointers(base)?;
            if this.is("(") && this.peek(1).is("*") {
                let name = Some(this.peek(2)).filter(|token| token.is_word()).map(|token| token.name());
                while this.is("(") || this.is("[") {
                    this.skip_group()?;
                }
                return Ok(Declarator {
                    owner: None,
                    name,
                    ty: Type::Unsupported("a pointer to a function or an array"),
                });
            }
            let (owner, name) = this.peek(0).is_word().then(|| this.qualified_name()).transpose()?.unzip();
            let mut lengths = Vec::new();
            while this.eat("[") {
                this.deepen()?;
                lengths.push(this.optional_expression("]")?.map(Rc::new));
            }
            this.qualifiers(&mut Storage::default())?;
            let ty = lengths.into_iter().rev().fold(ty, |element, length| Type::Array(element.into(), length));
            Ok(Declarator { owner: owner.flatten(), name, ty })
        })
    }

    fn named_type(&mut self) -> Parsed<Type> {
        match self.text() {
            "struct" | "class" | "union" => return self.record(),
            "enum" => return self.enumeration(),
            _ if !self.peek(0).is_word() && !self.is("::") => return Err(self.peek(0).unexpected("a declaration")),
            _ => {}
        }
        let (_, name) = self.qualified_name()?;
        if !self.eat("<") {
            let standard = standard_type(&name.text).filter(|_| !self.type_names.contains(&name.text));
            return Ok(standard.unwrap_or(Type::Named(name.text)));
        }
        let inner = Rc::new(self.type_name()?);
        let ty = match &*name.text {
            "atomic" => Type::Atomic(inner),
            "vector" if matches!(*inner, Type::Bool) => {
                Type::Unsupported("`vector<bool>`, whose elements share words,")
            }
            "vector" => Type::Vector(inner),
            "array" if self.eat(",") => Type::Array(inner, Some(self.template_argument()?.into())),
            _ => Type::Named(name.text),
        };
        self.expect(">")?;
        Ok(ty)
    }
}

fn basic_type(words: &[&str]) -> Type {
    let has = |word| words.contains(&word);
    let widths = [("char", 8), ("short", 16), ("long", 64)];
    let bits = widths.into_iter().find(|(word, _)| has(word)).map_or(32, |(_, bits)| bits);
    match () {
        () if has("void") => Type::Void,
        () if has("float") || has("double") => Type::Unsupported("a floating-point number"),
        () => Type::Integer { bits, signed: !has("unsigned") },
    }
}

/// The types that the standard headers declare, on a 64-bit machine.
fn standard_type(name: &str) -> Option<Type> {
    let atomic = name.strip_prefix("atomic_");
    let plain = atomic.unwrap_or(name);
    let integer = |bits, signed| Type::Integer { bits, signed };
    let ty = match plain {
        "auto" => Type::Auto,
        "bool" | "_Bool" => Type::Bool,
        "flag" if atomic.is_some() => Type::Bool,
        "size_t" | "uintptr_t" => integer(64, false),
        "ssize_t" | "intptr_t" | "ptrdiff_t" => integer(64, true),
        "sig_atomic_t" | "pid_t" | "memory_order" => Type::INT,
        _ => {
            let unsigned = plain.strip_prefix('u');
            let bits = match (unsigned.unwrap_or(plain), atomic.or(unsigned)) {
                ("int8_t", _) | ("char", Some(_)) => 8,
                ("int16_t", _) | ("short", Some(_)) => 16,
                ("int32_t", _) | ("int", Some(_)) => 32,
                ("int64_t", _) | ("long" | "llong", Some(_)) => 64,
                _ => return None,
            };
            integer(bits, unsigned.is_none())
        }
    };
    Some(if atomic.is_some() { Type::Atomic(ty.into()) } else { ty })
}
