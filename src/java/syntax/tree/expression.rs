//! Expressions.

use super::{Block, Member, Name, Parameter, Switch, Type};
use crate::source::Span;
pub(crate) use crate::source::literal::Literal;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    /// A variable, or the first part of a qualified name such as `Integer.MAX_VALUE`.
    Name(Name),
    /// `this`, or `Outer.this` with the class's simple name.
    This(Option<Name>),
    /// `super` or `Interface.super`, as the target of a field, a call or a method reference.
    Super(Option<Name>),
    Field {
        target: Box<Expr>,
        name: Name,
    },
    Index {
        array: Box<Expr>,
        index: Box<Expr>,
    },
    /// Also `this(…)` and `[outer.]super(…)`, which have those words as their names.
    Call {
        target: Option<Box<Expr>>,
        name: Name,
        arguments: Vec<Expr>,
    },
    /// `[outer.]new T(…) [{ … }]`
    New {
        outer: Option<Box<Expr>>,
        ty: Box<Type>,
        arguments: Vec<Expr>,
        body: Option<Vec<Member>>,
    },
    /// `new int[a][b][]`, where `ty` is the whole array's type and there is at least one length.
    NewArray {
        ty: Box<Type>,
        lengths: Vec<Expr>,
    },
    /// `new int[] { … }` with the whole array's type, or a bare `{ … }` in an initialiser.
    ArrayLiteral {
        ty: Option<Box<Type>>,
        elements: Vec<Expr>,
    },
    Unary {
        op: UnaryOp,
        operand: Box<Expr>,
    },
    /// `++x` and `x++` (`delta` 1), `--x` and `x--` (`delta` -1).
    Increment {
        target: Box<Expr>,
        delta: i8,
        is_prefix: bool,
    },
    Binary {
        op: BinaryOp,
        left: Box<Expr>,
        right: Box<Expr>,
    },
    /// `=`, or with an operator `+=` and the like.
    Assign {
        op: Option<BinaryOp>,
        target: Box<Expr>,
        value: Box<Expr>,
    },
    Conditional {
        condition: Box<Expr>,
        then: Box<Expr>,
        otherwise: Box<Expr>,
    },
    Cast {
        ty: Box<Type>,
        operand: Box<Expr>,
    },
    InstanceOf {
        operand: Box<Expr>,
        ty: Box<Type>,
        binding: Option<Name>,
    },
    Switch(Switch),
    /// The body of `x -> e` is read as `{ return e; }`.
    Lambda {
        parameters: Vec<Parameter>,
        body: Block,
    },
    /// `target::name`, where the name may be `new`.
    MethodReference {
        target: Box<Expr>,
        name: Name,
    },
    /// A type that cannot be read as a name, before `::`: `int[]`, `List<T>`.
    Type(Box<Type>),
    /// `T.class`
    ClassLiteral(Box<Type>),
    /// `(∃k != i) body`: `variable` ranges over the thread ids for which `filter`, here all of `k != i`, holds.
    Quantified {
        quantifier: Quantifier,
        variable: Name,
        filter: Option<Box<Expr>>,
        body: Box<Expr>,
    },
    /// `(a, b)`, with two parts or more. `(a, b) << (c, d)` is a `Binary` with `ShiftLeft`.
    Tuple(Vec<Expr>),
    /// `low..high`, both included. Only as an argument of a call: `any(0..3)`.
    Range {
        low: Box<Expr>,
        high: Box<Expr>,
    },
    /// `first, ..., last`. Only as an argument of a call: `max(a[0], ..., a[n-1])` has this one argument.
    Ellipsis {
        first: Box<Expr>,
        last: Box<Expr>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Quantifier {
    Exists,
    ForAll,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum UnaryOp {
    Plus,
    Negate,
    Not,
    Complement,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum BinaryOp {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    ShiftLeft,
    ShiftRight,
    UnsignedShiftRight,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
    BitAnd,
    BitOr,
    BitXor,
    And,
    Or,
}

impl Expr {
    /// The expressions that are evaluated directly as a part of this one.
    pub fn parts(&self) -> Vec<&Expr> {
        match &self.kind {
            ExprKind::Field { target: part, .. }
            | ExprKind::Unary { operand: part, .. }
            | ExprKind::Increment { target: part, .. }
            | ExprKind::Cast { operand: part, .. }
            | ExprKind::InstanceOf { operand: part, .. }
            | ExprKind::MethodReference { target: part, .. } => vec![part],
            ExprKind::Index { array: left, index: right }
            | ExprKind::Binary { left, right, .. }
            | ExprKind::Assign { target: left, value: right, .. }
            | ExprKind::Range { low: left, high: right }
            | ExprKind::Ellipsis { first: left, last: right } => vec![left, right],
            ExprKind::Call { target: first, arguments, .. } | ExprKind::New { outer: first, arguments, .. } => {
                first.as_deref().into_iter().chain(arguments).collect()
            }
            ExprKind::NewArray { lengths: parts, .. }
            | ExprKind::ArrayLiteral { elements: parts, .. }
            | ExprKind::Tuple(parts) => parts.iter().collect(),
            ExprKind::Conditional { condition, then, otherwise } => vec![condition, then, otherwise],
            ExprKind::Quantified { filter, body, .. } => filter.as_deref().into_iter().chain([&**body]).collect(),
            ExprKind::Switch(switch) => vec![&switch.subject],
            ExprKind::Literal(_)
            | ExprKind::Name(_)
            | ExprKind::This(_)
            | ExprKind::Super(_)
            | ExprKind::Lambda { .. }
            | ExprKind::Type(_)
            | ExprKind::ClassLiteral(_) => Vec::new(),
        }
    }
}
