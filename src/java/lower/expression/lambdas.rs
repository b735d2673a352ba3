//! Lambdas and method references, lowered in place where the library applies them.

use crate::java::lower::jumps::Frame;
use crate::java::lower::names::Qualifier;
use crate::java::lower::{Body, Typed};
use crate::java::symbols::Ty;
use crate::java::syntax::tree::{Block, Expr, ExprKind, Name, Parameter, Stmt, StmtKind, Type, TypeKind};
use crate::program::Mark;
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// Names that no source can have: for values in hand, and for the end of a lambda.
const STAND_INS: [&str; 6] = ["(first)", "(second)", "(third)", "(fourth)", "(fifth)", "(sixth)"];
const END: &str = "(end)";

impl<'a> Body<'_, 'a> {
    /// Evaluates a lambda or a method reference in place, on these arguments.
    pub fn apply(&mut self, function: &'a Expr, arguments: &[Typed]) -> Lowered<Typed> {
        let (outer, span) = (self.copies_locals.take(), function.span);
        let value = match &function.kind {
            ExprKind::Lambda { parameters, body, .. } => self.scoped(|this| {
                this.bind_parameters(parameters, arguments, span)?;
                this.lambda_body(body)
            }),
            ExprKind::MethodReference { target, name } if name.text == "new" => self.apply_new(target, arguments, span),
            ExprKind::MethodReference { target, name } => self.apply_method(target, name, arguments, span),
            _ => self.value(function).and_then(|object| {
                let method = object.ty.class_id().and_then(|class| self.symbols().functional_method(class));
                let method = method.ok_or_else(|| Diagnostic::error("expected a function").at(span))?;
                self.call_on_values(
                    &self.symbols().method(method).tree.name.text,
                    &[&[object], arguments].concat(),
                    span,
                )
            }),
        };
        self.copies_locals = outer;
        value
    }

    /// Calls a method, of the program or of the library, on the first value with the others.
    pub fn call_on_values(&mut self, name: &str, values: &[Typed], span: Span) -> Lowered<Typed> {
        let name = self.unit.made.names.alloc(Name { text: name.to_owned(), span });
        self.with_stand_ins(values, span, |body, exprs| body.call(exprs.first(), name, &exprs[1..], span))
    }

    /// Runs `lower` with an expression that stands for each value.
    pub(in crate::java::lower) fn with_stand_ins(
        &mut self,
        values: &[Typed],
        span: Span,
        lower: impl FnOnce(&mut Self, &'a [Expr]) -> Lowered<Typed>,
    ) -> Lowered<Typed> {
        self.scoped(|body| {
            let stand_ins = values.iter().zip(STAND_INS).map(|(value, name)| {
                let slot = body.snapshot_in_slot(value.operand, span);
                body.locals.push(crate::java::lower::Local { name, slot, ty: value.ty.clone() });
                Expr { kind: ExprKind::Name(Name { text: name.to_owned(), span }), span }
            });
            let stand_ins = stand_ins.collect();
            let stand_ins = body.unit.made.expressions.alloc(stand_ins);
            lower(body, stand_ins)
        })
    }

    fn bind_parameters(&mut self, parameters: &'a [Parameter], arguments: &[Typed], span: Span) -> Lowered<()> {
        if parameters.len() != arguments.len() {
            return Err(Diagnostic::error(format!("this lambda needs {} parameter(s)", arguments.len())).at(span));
        }
        for (parameter, argument) in parameters.iter().zip(arguments) {
            let is_inferred = matches!(parameter.ty.kind, TypeKind::Inferred);
            let ty = if is_inferred { argument.ty.clone() } else { self.resolve(&parameter.ty)? };
            let value = self.convert(argument.clone(), &ty, span)?;
            let slot = self.bind(&parameter.name.text, ty);
            self.copy(slot, value, span);
        }
        Ok(())
    }

    fn lambda_body(&mut self, block: &'a Block) -> Lowered<Typed> {
        if let [Stmt { kind: StmtKind::Return(Some(result)), .. }] = &block.statements[..] {
            self.mark(Mark::Statement { is_simple: true }, result.span);
            return self.evaluate(result);
        }
        let (mut copy, name) =
            (block.clone(), &*self.unit.made.names.alloc(Name { text: END.to_owned(), span: block.span }));
        copy.statements.iter_mut().for_each(|statement| redirect_returns(statement, name));
        let (block, end) = (&*self.unit.made.blocks.alloc(copy), self.code.label());
        let frame = self.framed(Frame::SwitchExpression(Vec::new()), |body| {
            body.framed(Frame::Labelled(name, end), |body| body.block(block)).map(drop)
        })?;
        self.code.place(end);
        match frame {
            Frame::SwitchExpression(arms) if !arms.is_empty() => self.join(arms, block.span),
            _ => Ok(Typed::VOID),
        }
    }

    fn apply_method(&mut self, target: &'a Expr, name: &'a Name, arguments: &[Typed], span: Span) -> Lowered<Typed> {
        // Java evaluates the target once, and here it is evaluated at each application.
        if self.has_effects(target) {
            return Err(Diagnostic::unsupported(
                "a method reference on a call's result",
                span,
                "put the object in a variable",
            ));
        }
        match self.qualifier(target)? {
            Qualifier::Value(object) => self.call_on_values(&name.text, &[&[object], arguments].concat(), span),
            Qualifier::Class(class) if !arguments.is_empty() && !self.has_static(class, name, arguments.len()) => {
                let mut values = arguments.to_vec();
                values[0].ty = match self.symbols().class(class).library().and_then(|library| library.boxes) {
                    Some(primitive) => Ty::Boxed(primitive),
                    None if matches!(values[0].ty, Ty::Variable(_)) => Ty::class(class),
                    None => values[0].ty.clone(),
                };
                self.call_on_values(&name.text, &values, span)
            }
            _ => self.with_stand_ins(arguments, span, |body, exprs| body.call(Some(target), name, exprs, span)),
        }
    }

    fn apply_new(&mut self, target: &'a Expr, arguments: &[Typed], span: Span) -> Lowered<Typed> {
        let written = match &target.kind {
            ExprKind::Type(written) => written,
            _ => &*self.unit.made.types.alloc(Type {
                kind: TypeKind::Named { path: path(target)?, arguments: Vec::new() },
                span: target.span,
            }),
        };
        let ty = self.resolve(written)?;
        self.with_stand_ins(arguments, span, |body, exprs| match ty {
            Ty::Array(_) => Ok(Typed::new(body.new_array(&ty, exprs, span)?, ty)),
            _ => body.new_expression(None, written, exprs, None, span),
        })
    }
}

fn path(expr: &Expr) -> Lowered<Vec<Name>> {
    match &expr.kind {
        ExprKind::Name(name) => Ok(vec![name.clone()]),
        ExprKind::Field { target, name } => Ok(path(target)?.into_iter().chain([name.clone()]).collect()),
        _ => Err(Diagnostic::error("expected a class before `::new`").at(expr.span)),
    }
}

/// Makes each `return` leave the lambda, and not the method that it is lowered in.
fn redirect_returns(statement: &mut Stmt, end: &Name) {
    let inner: Vec<&mut Stmt> = match &mut statement.kind {
        StmtKind::Return(value) => {
            statement.kind = value.take().map_or_else(|| StmtKind::Break(Some(end.clone())), StmtKind::Yield);
            return;
        }
        StmtKind::Block(body) | StmtKind::Atomic(body) | StmtKind::Synchronized { body, .. } => {
            body.statements.iter_mut().collect()
        }
        StmtKind::If { then, otherwise, .. } => [&mut **then].into_iter().chain(otherwise.as_deref_mut()).collect(),
        StmtKind::While { body, .. }
        | StmtKind::DoWhile { body, .. }
        | StmtKind::For { body, .. }
        | StmtKind::ForEach { body, .. }
        | StmtKind::Labeled { body, .. } => vec![body],
        StmtKind::Switch(switch) => switch.cases.iter_mut().flat_map(|case| &mut case.body).collect(),
        StmtKind::Try { body, catches, finally, .. } => {
            let blocks = catches.iter_mut().map(|catch| &mut catch.body).chain([body]).chain(finally);
            blocks.flat_map(|block| &mut block.statements).collect()
        }
        _ => Vec::new(),
    };
    inner.into_iter().for_each(|statement| redirect_returns(statement, end));
}
