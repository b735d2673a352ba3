//! `ThreadLocal`. A thread's first `get` calls `initialValue`, and `withInitial` is a subclass that has one.

use std::sync::LazyLock;

use crate::java::library::{Call, Creation, Entry, LibraryClass, constructor, function, method};
use crate::java::lower::{Body, Typed};
use crate::java::symbols::{ClassInfo, MethodId, OBJECT, Origin, TOP, Ty};
use crate::java::syntax::tree::{
    Block, Expr, ExprKind, Member, Method, MethodKind, Name, Stmt, StmtKind, Type, TypeKind,
};
use crate::java::unit::Job;
use crate::program::{Binary, ClassId, Op, Order, Place, Value};
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

const NAME: &str = "ThreadLocal";
const INITIAL_VALUE: &str = "initialValue";

pub(super) static CLASSES: &[LibraryClass] = &[LibraryClass {
    cells: &[("hasInitialValue", Value::Bool(false))],
    creation: Creation::Object(&[constructor(0, construct)]),
    ..LibraryClass::new(NAME, &[METHODS])
}];

const METHODS: &[Entry] = &[
    function(&["withInitial"], 1..=1, with_initial),
    method(&["get"], 0, get),
    method(&["set"], 1, |body, call| {
        let value = body.value_as(&call.arguments[0], &call.receiver.ty.type_argument(0))?;
        body.store(own(call), value, Order::Plain, call.span);
        Ok(Typed::VOID)
    }),
    method(&["remove"], 0, |body, call| {
        body.store(own(call), Value::Unset.into(), Order::Plain, call.span);
        Ok(Typed::VOID)
    }),
];

fn own(call: &Call) -> Place {
    Place::Own { key: call.receiver.operand }
}

fn has_initial_value(call: &Call) -> Place {
    super::first_cell(&call.receiver)
}

fn class(body: &Body) -> ClassId {
    body.symbols().library_class(NAME).unwrap_or(OBJECT)
}

fn construct<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let overrides = body.symbols().methods_below(class(body), INITIAL_VALUE).into_iter();
    let classes = overrides.map(|method| body.symbols().method(method).owner).collect();
    let overrides = body.compute(call.span, |to| Op::IsInstance { to, object: call.receiver.operand, classes });
    body.store(has_initial_value(call), overrides, Order::Plain, call.span);
    Ok(Typed::VOID)
}

fn get<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let (span, done, keep) = (call.span, body.code.label(), body.code.label());
    let value = body.code.temporary();
    body.code.emit(Op::Load { to: value, place: own(call), order: Order::Plain }, span);
    let is_first = body.binary(Binary::Equal, value, Value::Unset, span);
    body.code.jump_unless(is_first, done, span);
    body.copy(value, Value::Null, span);
    let is_overridden = body.load(has_initial_value(call), Order::Plain, span);
    body.code.jump_unless(is_overridden, keep, span);
    let job = Job::Dispatch(class(body), abstract_initial_value(body)?);
    let function = body.request(job, span);
    let initial = body.call_function(function, vec![call.receiver.operand], Ty::unknown(), span);
    body.copy(value, initial.operand, span);
    body.code.place(keep);
    body.store(own(call), value.into(), Order::Plain, span);
    body.code.place(done);
    Ok(Typed::new(value, call.receiver.ty.type_argument(0)))
}

/// The method that subclasses override. A library class declares none, so a hidden class does.
fn abstract_initial_value(body: &mut Body) -> Lowered<MethodId> {
    static MEMBERS: LazyLock<[Member; 1]> = LazyLock::new(|| [initial_value(None, Span::default())]);
    if !body.unit.local_classes.contains_key(&Span::default()) {
        let info =
            ClassInfo { origin: Origin::Anonymous, members: &*MEMBERS, outer: Some(TOP), ..ClassInfo::default() };
        let class = body.unit.symbols.declare_local(info, Vec::new())?;
        body.unit.local_classes.insert(Span::default(), class);
    }
    Ok(body.symbols().class(body.unit.local_classes[&Span::default()]).methods[0])
}

fn with_initial<'a>(body: &mut Body<'_, 'a>, call: &Call<'a>) -> Lowered<Typed> {
    let supplier = &call.arguments[0];
    let refusal =
        || Diagnostic::unsupported("this supplier", supplier.span, "write it as a lambda, such as `() -> new Node()`");
    let block = supplied(supplier).ok_or_else(refusal)?;
    let members = std::slice::from_ref(body.unit.made.members.alloc(initial_value(Some(block), supplier.span)));
    let ty = Ty::class(class(body));
    let object = body
        .anonymous_object(Call { receiver: Typed::new(Value::Unset, ty.clone()), arguments: &[], ..*call }, members)?;
    Ok(Typed { ty, ..object })
}

/// What a lambda or a method reference with no parameters does.
fn supplied(supplier: &Expr) -> Option<Block> {
    let span = supplier.span;
    let kind = match &supplier.kind {
        ExprKind::Lambda { parameters, body, .. } if parameters.is_empty() => return Some(body.clone()),
        ExprKind::MethodReference { target, name } if name.text == "new" => {
            let ty = Type { kind: TypeKind::Named { path: path(target)?, arguments: Vec::new() }, span };
            ExprKind::New { outer: None, ty: Box::new(ty), arguments: Vec::new(), body: None }
        }
        ExprKind::MethodReference { target, name } => {
            let target = Some(target.clone()).filter(|target| !matches!(target.kind, ExprKind::This(None)));
            ExprKind::Call { target, name: name.clone(), arguments: Vec::new() }
        }
        _ => return None,
    };
    Some(Block { statements: vec![Stmt { kind: StmtKind::Return(Some(Expr { kind, span })), span }], span })
}

fn path(class: &Expr) -> Option<Vec<Name>> {
    match &class.kind {
        ExprKind::Name(name) => Some(vec![name.clone()]),
        ExprKind::Field { target, name } => Some([path(target)?, vec![name.clone()]].concat()),
        _ => None,
    }
}

fn initial_value(body: Option<Block>, span: Span) -> Member {
    Member::Method(Method {
        modifiers: Default::default(),
        kind: MethodKind::Method,
        type_parameters: Vec::new(),
        result: Type { kind: TypeKind::Inferred, span },
        name: Name { text: INITIAL_VALUE.to_owned(), span },
        parameters: Vec::new(),
        body: body.map(Ok),
    })
}
