//! Lambdas and method references as values. Each is an object of a class of its own, as an anonymous class's is.

use crate::java::lower::names::Qualifier;
use crate::java::lower::{Body, Typed, walk};
use crate::java::symbols::{Origin, Shape, Ty};
use crate::java::syntax::tree::{Expr, ExprKind, Name, Stmt, StmtKind};
use crate::java::unit::Unit;
use crate::program::{ClassId, Function, FunctionId, Op, Operand, Value};
use crate::source::{Diagnostic, Lowered};

/// The name under which a method reference keeps the object before its `::`. No source can have it.
pub(in crate::java) const TARGET: &str = "(target)";

#[derive(Clone)]
pub(in crate::java) struct Lambda<'a> {
    expr: &'a Expr,
    /// The type of the object before a `::`, if there is one.
    target: Option<Ty>,
    /// Once it has been converted to an interface.
    pub class: Option<ClassId>,
}

impl<'u, 'a> Body<'u, 'a> {
    /// Its operand is the object before a `::`, which Java evaluates here and now.
    pub(super) fn function_value(&mut self, mut expr: &'a Expr) -> Lowered<Typed> {
        let (mut object, mut arity, mut may_give_value) = (None, None, true);
        match &expr.kind {
            ExprKind::Lambda { parameters, body } => {
                (arity, may_give_value) = (Some(parameters.len()), body.statements.iter().any(returns_value));
            }
            ExprKind::MethodReference { target, name } if name.text != "new" => {
                if let Qualifier::Value(value) = self.qualifier(target)? {
                    self.check_not_null(value.operand, target.span);
                    let kept = ExprKind::Name(Name { text: TARGET.to_owned(), span: target.span });
                    let target = Box::new(Expr { kind: kept, span: target.span });
                    let kind = ExprKind::MethodReference { target, name: name.clone() };
                    (expr, object) =
                        (&self.unit.made.expressions.alloc(vec![Expr { kind, span: expr.span }])[0], Some(value));
                }
            }
            _ => {}
        }
        let id = self.unit.lambdas.len();
        self.unit.lambdas.push(Lambda { expr, target: object.as_ref().map(|it| it.ty.clone()), class: None });
        let operand = object.map_or(Value::Null.into(), |it| it.operand);
        Ok(Typed::new(operand, Ty::Function(Shape { id, arity, may_give_value })))
    }

    pub(in crate::java::lower) fn lambda_object(
        &mut self,
        shape: Shape,
        object: Operand,
        interface: &Ty,
    ) -> Lowered<Operand> {
        let Lambda { expr, target, .. } = self.unit.lambdas[shape.id].clone();
        self.scoped(|body| {
            if let Some(ty) = target {
                let slot = body.bind(TARGET, ty);
                body.copy(slot, object, expr.span);
            }
            let class = body.anonymous_class(interface, Origin::Lambda, &[], expr.span)?;
            body.unit.lambdas[shape.id].class = Some(class);
            body.allocate(class, None, expr.span)
        })
    }

    pub(in crate::java::lower) fn lambda_function(
        unit: &'u mut Unit<'a>,
        id: FunctionId,
        lambda: usize,
    ) -> Lowered<Function> {
        let Lambda { expr, class, .. } = unit.lambdas[lambda].clone();
        let class = class.expect("only an object's code is asked for");
        let mut body = Self::start(unit, id, class.into(), true);
        let interface = body.symbols().class(class).supertypes[0].clone();
        let method = interface.class_id().and_then(|it| body.symbols().functional_method(it));
        let method =
            method.ok_or_else(|| Diagnostic::error("a lambda needs an interface with one method").at(expr.span))?;
        let (symbols, owner) = (body.symbols(), body.symbols().method(method).owner);
        let seen = |ty: &Ty| symbols.member_type(ty, owner, &interface);
        let (types, result): (Vec<_>, _) =
            (symbols.parameter_types(method)?.iter().map(seen).collect(), seen(&symbols.result_type(method)?));
        let arguments: Vec<_> = types.into_iter().map(|ty| Typed::new(body.hidden_parameter(), ty)).collect();
        let lowered = body.attempt(|body| {
            let value = body.apply(expr, &arguments)?;
            let value = match (value.ty == Ty::VOID, result == Ty::VOID) {
                (_, true) => return Ok(()),
                // A call that gives nothing may have been taken for a `Callable`.
                (true, false) => Value::Null.into(),
                (false, false) => body.convert(value, &result, expr.span)?,
            };
            body.code.emit(Op::Return(Some(value)), expr.span);
            Ok(())
        });
        lowered.or_else(|error| body.refuse_when_reached(error, expr.span))?;
        body.finish("lambda", expr.span)
    }
}

fn returns_value(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Return(Some(_))) || walk::substatements(statement).into_iter().any(returns_value)
}
