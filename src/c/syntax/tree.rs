//! What the files of a program declare. The parser has put each `typedef` in its place, and has given each name
//! outside a function a *key* that no other has, such as `std::max`.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::{Diagnostic, Span};

pub(crate) type Word = Rc<str>;
pub(crate) type Words = FxHashSet<Word>;
/// An index into [`Unit::records`].
pub(crate) type RecordId = usize;

#[derive(Debug, Default)]
pub(crate) struct Unit {
    /// In order of declaration, with the constants of enums and the static members of classes.
    pub globals: Vec<Variable>,
    /// With methods, and with those that are only declared.
    pub functions: Vec<Function>,
    pub records: Vec<Record>,
    /// The declarations that could not be read, each with the words in it.
    pub skipped: Vec<(Diagnostic, Words)>,
    /// Those in quotes that were not found.
    pub missing_headers: Vec<String>,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Word,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Type {
    Void,
    Bool,
    Integer {
        bits: u8,
        signed: bool,
    },
    Float,
    Double,
    Auto,
    String,
    /// Something that is only printed to.
    Stream,
    /// A duration, a time or a generator of random numbers.
    Opaque,
    /// With its template arguments.
    Record(RecordId, Rc<[Argument]>),
    /// A template's.
    Parameter(Word),
    /// `Outer::Inner`.
    Member(Rc<Type>, Name),
    Pointer(Rc<Type>),
    Reference {
        target: Rc<Type>,
        is_rvalue: bool,
    },
    Array(Rc<Type>, Option<Rc<Expr>>),
    /// By its result.
    Function(Rc<Type>),
    Atomic(Rc<Type>),
    /// `decltype` or `typeof`.
    Of(Rc<Expr>),
    /// One that nothing declares.
    Unknown(Name),
}

impl Type {
    pub const INT: Type = Type::Integer { bits: 32, signed: true };
}

#[derive(Clone, Debug)]
pub(crate) enum Argument {
    Type(Type),
    Value(Rc<Expr>),
}

#[derive(Clone, Debug)]
pub(crate) struct TemplateParameter {
    pub name: Word,
    pub is_type: bool,
    pub default: Option<Argument>,
}

/// A struct, a class or a union.
#[derive(Debug)]
pub(crate) struct Record {
    pub name: Name,
    /// Those of the templates round it come first.
    pub template: Vec<TemplateParameter>,
    pub bases: Vec<Type>,
    pub fields: Vec<Variable>,
    pub types: FxHashMap<Word, Type>,
    pub is_union: bool,
    pub is_defined: bool,
    /// Why a member could not be read.
    pub problem: Option<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub key: Word,
    pub ty: Type,
    pub storage: Storage,
    pub initial: Option<Rc<Expr>>,
}

impl Variable {
    pub fn new(name: Name, ty: Type) -> Self {
        Self { key: name.text.clone(), name, ty, storage: Storage::default(), initial: None }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Storage {
    pub is_const: bool,
    pub is_static: bool,
    pub is_extern: bool,
    pub is_typedef: bool,
    pub is_thread_local: bool,
    pub is_inline: bool,
    pub is_virtual: bool,
    pub is_friend: bool,
    /// `__attribute__((constructor))`.
    pub runs_before_main: bool,
    /// A parameter that takes all the remaining arguments.
    pub is_pack: bool,
}

/// No call of these can be taken for one of a lock's pair, as that of `Lock()` could.
pub(crate) const CONSTRUCTOR: &str = "(constructor)";
pub(crate) const DESTRUCTOR: &str = "(destructor)";

#[derive(Debug)]
pub(crate) struct Function {
    /// An operator is called as in `operator[]`.
    pub name: Name,
    pub key: Word,
    pub record: Option<RecordId>,
    pub template: Vec<TemplateParameter>,
    pub storage: Storage,
    pub result: Type,
    pub parameters: Vec<Variable>,
    /// Whether it may be given more arguments than it has parameters.
    pub ignores_more: bool,
    /// A constructor's `: field(value)` list.
    pub initialisers: Vec<(Name, Expr)>,
    pub body: Option<Stmt>,
    /// Those in its body.
    pub words: Words,
}

impl Function {
    pub fn new(name: Name, result: Type) -> Self {
        let (record, template, storage, parameters, initialisers, body, words) = Default::default();
        let key = name.text.clone();
        Self {
            name,
            key,
            record,
            template,
            storage,
            result,
            parameters,
            ignores_more: false,
            initialisers,
            body,
            words,
        }
    }

    /// Whether it can be called with this many arguments.
    pub fn takes(&self, given: usize) -> bool {
        match self.parameters.get(given..) {
            Some(rest) => rest.iter().all(|it| it.initial.is_some() || it.storage.is_pack),
            None => self.ignores_more || self.has_pack(),
        }
    }

    pub fn has_pack(&self) -> bool {
        self.parameters.last().is_some_and(|it| it.storage.is_pack)
    }

    pub fn is_named(&self, name: &str) -> bool {
        &*self.name.text == name
    }

    pub fn statements(&self) -> &[Stmt] {
        if let Some(Stmt { kind: StmtKind::Block(statements), .. }) = &self.body { statements } else { &[] }
    }
}

#[derive(Debug)]
pub(crate) struct Lambda {
    /// How it takes the variables that its captures do not name.
    pub default: Option<Capturing>,
    pub captures: Vec<(Name, Capturing, Option<Expr>)>,
    pub function: Function,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Capturing {
    ByValue,
    ByReference,
}

#[derive(Debug)]
pub(crate) struct Stmt {
    pub kind: StmtKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StmtKind {
    Block(Vec<Stmt>),
    Declare(Vec<Variable>),
    Evaluate(Expr),
    If(Expr, Box<Stmt>, Option<Box<Stmt>>),
    Loop {
        condition: Option<Expr>,
        update: Option<Expr>,
        body: Box<Stmt>,
        tests_first: bool,
    },
    ForEach(Variable, Expr, Box<Stmt>),
    Switch(Expr, Box<Stmt>),
    /// None for `default`.
    Case(Option<Expr>),
    Label(Name),
    Goto(Name),
    Break,
    Continue,
    Return(Option<Expr>),
    Assembly(Assembly),
    /// The library's `$atomic { … }` or `$step { … }`, which is one step.
    Atomic(Box<Stmt>),
    /// An error only if a thread comes to it.
    Unreadable(Diagnostic),
}

#[derive(Debug)]
pub(crate) struct Assembly {
    pub text: String,
    /// The outputs, then the inputs.
    pub operands: Vec<AssemblyOperand>,
}

#[derive(Debug)]
pub(crate) struct AssemblyOperand {
    pub name: Option<Word>,
    pub constraint: String,
    pub value: Expr,
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    Integer(Integer),
    Float(f64, Type),
    /// Such as `100ms`.
    Duration,
    String(Word),
    /// A key, with any template arguments.
    Name(Word, Rc<[Argument]>),
    /// `::x`, which no local or field hides.
    Global(Word),
    /// `Class::x`.
    OfClass(Type, Name),
    Prefix(Prefix, Box<Expr>),
    Infix(Infix, Box<Expr>, Box<Expr>),
    /// `++x` is `x += 1`, and `x++` is the same but gives the old value.
    Assign {
        operator: Option<Infix>,
        target: Box<Expr>,
        value: Box<Expr>,
        gives_old: bool,
    },
    Conditional(Box<Expr>, Box<Expr>, Box<Expr>),
    Index(Box<Expr>, Box<Expr>),
    /// `p->x` is `(*p).x`.
    Member(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Expr>),
    Cast(Type, Box<Expr>),
    /// `Type(…)`, `Type{…}` or `(Type){…}`, with its list.
    Construct(Type, Box<Expr>),
    SizeOfType(Type),
    SizeOf(Box<Expr>),
    New(Type, Option<Box<Expr>>),
    Delete(Box<Expr>),
    Throw,
    /// An initialiser in braces, or a constructor's arguments.
    List {
        items: Vec<Expr>,
        in_braces: bool,
    },
    /// `.field = value` in a list.
    Designated(Name, Box<Expr>),
    Lambda(Rc<Lambda>),
    /// GCC's `({ … })`.
    Statements(Vec<Stmt>),
    /// `pattern...`, with the words in the pattern.
    Expansion(Box<Expr>, Words),
}

#[derive(Clone, Debug)]
pub(crate) struct Integer {
    pub value: i64,
    pub ty: Type,
    /// Where its digits are, which may be in a macro. None for a character.
    pub written: Option<Span>,
    /// The macro or the variable that is just this number.
    pub name: Option<Name>,
    pub is_macro: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Prefix {
    Not,
    Complement,
    Dereference,
    Address,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Infix {
    Comma,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    ShiftLeft,
    ShiftRight,
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
}

impl Infix {
    /// The result on two constants, if there is one.
    pub fn apply(self, left: i64, right: i64) -> Option<i64> {
        let distance = u32::try_from(right).ok().filter(|&distance| distance < 63);
        Some(match self {
            Infix::Comma => right,
            Infix::Or => (left != 0 || right != 0).into(),
            Infix::And => (left != 0 && right != 0).into(),
            Infix::BitOr => left | right,
            Infix::BitXor => left ^ right,
            Infix::BitAnd => left & right,
            Infix::Equal => (left == right).into(),
            Infix::NotEqual => (left != right).into(),
            Infix::Less => (left < right).into(),
            Infix::AtMost => (left <= right).into(),
            Infix::Greater => (left > right).into(),
            Infix::AtLeast => (left >= right).into(),
            Infix::ShiftLeft => left.checked_mul(1 << distance?)?,
            Infix::ShiftRight => left >> distance?,
            Infix::Add => left.checked_add(right)?,
            Infix::Subtract => left.checked_sub(right)?,
            Infix::Multiply => left.checked_mul(right)?,
            Infix::Divide => left.checked_div(right)?,
            Infix::Remainder => left.checked_rem(right)?,
        })
    }
}
