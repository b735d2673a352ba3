//! What a C file declares. Namespaces are flattened, and names lose their qualifiers.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::source::{Diagnostic, Span};

#[derive(Debug, Default)]
pub(crate) struct Unit {
    /// In order of declaration, with the constants of enums and the static members of classes.
    pub globals: Vec<Variable>,
    /// Those that have bodies, methods included.
    pub functions: Vec<Function>,
    pub records: Vec<Record>,
    pub aliases: FxHashMap<Rc<str>, Type>,
    /// The declarations that could not be read, each with the words in it.
    pub skipped: Vec<(Diagnostic, FxHashSet<Rc<str>>)>,
    /// What can be read of the templates, operators and destructors. They are never lowered.
    pub salvaged: Vec<Function>,
}

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: Rc<str>,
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
    Auto,
    Named(Rc<str>),
    Record(Rc<str>),
    Pointer(Rc<Type>),
    Reference(Rc<Type>),
    Array(Rc<Type>, Option<Rc<Expr>>),
    Vector(Rc<Type>),
    Atomic(Rc<Type>),
    /// How a refusal names it.
    Unsupported(&'static str),
}

impl Type {
    pub const INT: Type = Type::Integer { bits: 32, signed: true };
}

/// A struct or a class.
#[derive(Debug)]
pub(crate) struct Record {
    pub name: Name,
    pub bases: Vec<Name>,
    pub fields: Vec<Variable>,
    pub has_destructor: bool,
    /// Why a member could not be read.
    pub problem: Option<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variable {
    pub name: Name,
    pub ty: Type,
    pub storage: Storage,
    pub initial: Option<Rc<Expr>>,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Storage {
    pub is_const: bool,
    pub is_static: bool,
    pub is_extern: bool,
    pub is_typedef: bool,
    pub is_thread_local: bool,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: Name,
    /// The class or the namespace that it belongs to. A constructor has its owner's name.
    pub owner: Option<Rc<str>>,
    pub result: Type,
    pub parameters: Vec<Variable>,
    /// A constructor's `: field(value)` list.
    pub initialisers: Vec<(Name, Expr)>,
    pub body: Vec<Piece>,
}

impl Function {
    pub fn is_constructor(&self) -> bool {
        self.owner.as_ref() == Some(&self.name.text)
    }

    /// Whether it can be called with this many arguments.
    pub fn takes(&self, given: usize) -> bool {
        self.parameters.get(given..).is_some_and(|rest| rest.iter().all(|it| it.initial.is_some()))
    }

    pub fn calls(&self, name: &str) -> bool {
        self.body.iter().any(|piece| piece.called.contains(name))
    }
}

/// An outermost statement of a function, with what its tokens show even if it cannot be read.
#[derive(Debug)]
pub(crate) struct Piece {
    pub statement: Result<Stmt, Diagnostic>,
    pub span: Span,
    pub words: FxHashSet<Rc<str>>,
    /// The words that a `(` follows. A variable or a field may share its name with a function.
    pub called: FxHashSet<Rc<str>>,
    /// If it cannot be read, the parts of it that can.
    pub fragments: Vec<Stmt>,
}

#[derive(Debug)]
pub(crate) struct Lambda {
    /// The variables that its captures declare.
    pub captures: Vec<Variable>,
    pub function: Function,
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
    Switch(Expr, Vec<Stmt>),
    /// None for `default`.
    Case(Option<Expr>),
    Label(Name),
    Goto(Name),
    Break,
    Continue,
    Return(Option<Expr>),
    Assembly {
        text: String,
        has_operands: bool,
        /// What can be read of them.
        operands: Vec<Stmt>,
    },
}

#[derive(Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExprKind {
    /// `origin` is the macro that is defined as this number.
    Number {
        value: i64,
        ty: Type,
        origin: Option<Name>,
    },
    /// A literal that the model has no value for, as a refusal names it.
    Opaque(&'static str),
    Name(Rc<str>),
    /// `::x` or `Owner::x`, which no local or field hides.
    Global(Rc<str>),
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
    SizeOfType(Type),
    SizeOf(Box<Expr>),
    New {
        ty: Type,
        length: Option<Box<Expr>>,
        initial: Option<Box<Expr>>,
    },
    /// An initialiser in braces, or a constructor's arguments.
    List {
        items: Vec<Expr>,
        in_braces: bool,
    },
    /// `.field = value` in a list.
    Designated(Name, Box<Expr>),
    Lambda(Rc<Lambda>),
    /// An operand of something that cannot be read.
    Loose {
        operand: Box<Expr>,
        is_written: bool,
    },
}

impl Expr {
    /// Whether it is 0, `false` or null on its face.
    pub fn is_plainly_zero(&self) -> bool {
        match &self.kind {
            ExprKind::Number { value, .. } => *value == 0,
            ExprKind::Name(name) => ["false", "FALSE", "NULL", "nullptr", "ATOMIC_FLAG_INIT"].contains(&&**name),
            ExprKind::Cast(_, value) | ExprKind::Designated(_, value) => value.is_plainly_zero(),
            ExprKind::Assign { operator: None, value, .. } => value.is_plainly_zero(),
            ExprKind::List { items, .. } => items.iter().all(Expr::is_plainly_zero),
            ExprKind::Call(callee, arguments) => {
                matches!(&callee.kind, ExprKind::Name(name) if &**name == "ATOMIC_VAR_INIT")
                    && arguments.iter().all(Expr::is_plainly_zero)
            }
            _ => false,
        }
    }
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
