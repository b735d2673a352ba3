//! Chooses among methods of one name, by Java's three phases: as they are, boxed, and with varargs.

use super::{Body, Typed};
use crate::java::symbols::{MethodId, Ty};
use crate::program::Operand;
use crate::source::Lowered;
use crate::source::{Diagnostic, Span};

/// A method's parameters, as they are for one receiver.
#[derive(Clone)]
pub(super) struct Signature {
    /// None for an implicit constructor.
    pub method: Option<MethodId>,
    pub parameters: Vec<Ty>,
    pub is_variadic: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    Strict,
    Boxing,
    Variadic,
}

impl Signature {
    /// The type of each of `count` arguments, if it takes that many.
    fn spread(&self, count: usize, phase: Phase) -> Option<Vec<Ty>> {
        if phase != Phase::Variadic {
            return (self.parameters.len() == count).then(|| self.parameters.clone());
        }
        let (rest, fixed) =
            self.parameters.split_last().filter(|(_, fixed)| self.is_variadic && fixed.len() <= count)?;
        Some(fixed.iter().cloned().chain(std::iter::repeat(rest.element()?)).take(count).collect())
    }
}

impl Body<'_, '_> {
    /// A method with a parameter of an unknown type is left out, unless all are like that.
    pub(super) fn signatures(&self, methods: &[MethodId], receiver: &Ty) -> Lowered<Vec<Signature>> {
        let symbols = self.symbols();
        let signature = |&method: &MethodId| {
            let info = symbols.method(method);
            let declared = symbols.parameter_types(method)?;
            let parameters = declared.iter().map(|ty| symbols.member_type(ty, info.owner, receiver)).collect();
            let is_variadic = info.tree.parameters.last().is_some_and(|last| last.is_variadic);
            Ok(Signature { method: Some(method), parameters, is_variadic })
        };
        let known: Vec<_> = methods.iter().map(signature).filter_map(Lowered::ok).collect();
        if known.is_empty() { methods.iter().map(signature).collect() } else { Ok(known) }
    }

    /// The signature that the call means, and the arguments converted for it.
    pub(super) fn choose(
        &mut self,
        name: &str,
        candidates: &[Signature],
        arguments: &[Typed],
        span: Span,
    ) -> Lowered<(Signature, Vec<Operand>)> {
        let candidates = &self.for_opaque_arguments(name, candidates, arguments, span)?;
        for phase in [Phase::Strict, Phase::Boxing, Phase::Variadic] {
            let spread = candidates.iter().filter_map(|each| Some((each, each.spread(arguments.len(), phase)?)));
            let mut fitting: Vec<_> =
                spread.filter(|(_, types)| self.takes(types, arguments.iter().map(|it| &it.ty), phase)).collect();
            if fitting.iter().any(|(_, types)| self.suits_functions(types, arguments)) {
                fitting.retain(|(_, types)| self.suits_functions(types, arguments));
            }
            let is_most_specific = |types: &[Ty]| {
                let erased = |types: &[Ty]| types.iter().map(Ty::erased).collect::<Vec<_>>();
                fitting.iter().all(|(_, other)| self.takes(&erased(other), erased(types).iter(), Phase::Strict))
            };
            if let Some((signature, types)) = fitting.iter().find(|(_, types)| is_most_specific(types)) {
                return Ok(((*signature).clone(), self.pass(signature, types, arguments, phase, span)?));
            }
            if !fitting.is_empty() {
                let error = Diagnostic::error(format!("this call fits more than one `{name}`")).at(span);
                return Err(error.with_help("cast the arguments to the types of the one that you mean"));
            }
        }
        let list = |types: Vec<&Ty>| types.into_iter().map(|ty| self.describe(ty)).collect::<Vec<_>>().join(", ");
        let given = list(arguments.iter().map(|argument| &argument.ty).collect());
        let taken = candidates.iter().map(|each| format!("`{name}({})`", list(each.parameters.iter().collect())));
        let taken: Vec<_> = taken.collect::<indexmap::IndexSet<_>>().into_iter().collect();
        let error = Diagnostic::error(format!("there is no `{name}({given})`")).at(span);
        Err(error.with_help(format!("there is {}", taken.join(" and "))))
    }

    /// Whether each lambda that may give a value is taken as one that does, as `submit` takes a `Callable`.
    fn suits_functions(&self, parameters: &[Ty], arguments: &[Typed]) -> bool {
        parameters.iter().zip(arguments).all(|(parameter, argument)| {
            let Ty::Function(shape) = argument.ty else { return true };
            let method = parameter.class_id().and_then(|class| self.symbols().functional_method(class));
            method
                .and_then(|it| self.symbols().result_type(it).ok())
                .is_some_and(|ty| (ty != Ty::VOID) == shape.may_give_value)
        })
    }

    /// An opaque value converts to anything, so only the name of its type can choose among overloads.
    fn for_opaque_arguments(
        &self,
        name: &str,
        candidates: &[Signature],
        arguments: &[Typed],
        span: Span,
    ) -> Lowered<Vec<Signature>> {
        let mut candidates = candidates.to_vec();
        for (position, argument) in arguments.iter().enumerate().filter(|(_, it)| it.ty.is_opaque()) {
            let taken_as = |each: &Signature| {
                let spread = [Phase::Boxing, Phase::Variadic].map(|phase| each.spread(arguments.len(), phase));
                let fits = |types: &Vec<Ty>| self.takes(types, arguments.iter().map(|it| &it.ty), Phase::Boxing);
                spread.into_iter().flatten().find(fits).map(|types| self.describe(&types[position]))
            };
            let types: indexmap::IndexSet<_> = candidates.iter().filter_map(taken_as).collect();
            let own = self.describe(&argument.ty);
            if types.contains(&own) {
                candidates.retain(|each| taken_as(each).is_some_and(|ty| ty == own));
            } else if types.len() > 1 {
                let what = format!("the choice of a `{name}` by a value whose type is not known");
                return Err(Diagnostic::unsupported(&what, span, "cast the argument to the parameter's type"));
            }
        }
        Ok(candidates)
    }

    fn takes<'t>(&self, parameters: &[Ty], arguments: impl Iterator<Item = &'t Ty>, phase: Phase) -> bool {
        parameters.iter().zip(arguments).all(|(parameter, argument)| {
            (phase != Phase::Strict || parameter.is_reference() == argument.is_reference())
                && self.symbols().accepts(parameter, argument)
        })
    }

    fn pass(
        &mut self,
        signature: &Signature,
        types: &[Ty],
        arguments: &[Typed],
        phase: Phase,
        span: Span,
    ) -> Lowered<Vec<Operand>> {
        let converted = arguments.iter().zip(types).map(|(argument, ty)| self.convert(argument.clone(), ty, span));
        let mut operands = converted.collect::<Lowered<Vec<_>>>()?;
        if let (Phase::Variadic, Some(element)) = (phase, signature.parameters.last().and_then(Ty::element)) {
            let rest = operands.split_off(signature.parameters.len() - 1);
            operands.push(self.array_of(&element, &rest, span));
        }
        Ok(operands)
    }
}
