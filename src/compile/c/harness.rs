//! The harness round a lock: builds it, and has each thread call the entry function, enter, and leave.

use super::count::is_count_name;
use super::lowering::Lowering;
use super::outline;
use super::pair::Pair;
use super::places::Term;
use super::types::Ty;
use crate::compile::{Binary, FunctionId, Lowered, Op, Operand, Order, Role, ThreadCode};
use crate::syntax::Diagnostic;
use crate::syntax::c::tree::{Function, Name, Storage, Type, Variable};

/// The object that a lock's functions are given.
pub(super) struct Instance {
    pub ty: Ty,
    /// The global that is the object, or that points to it.
    pub home: Term,
}

/// What the harness has to pass.
#[derive(Default)]
struct Supplies {
    id: Option<Term>,
    /// This thread's own struct, as a queue lock takes.
    node: Option<Term>,
}

impl<'a> Lowering<'a> {
    /// Gives the set-up and the threads.
    pub fn harness(&mut self, pair: &Pair<'a>, first_id: i64) -> Lowered<(FunctionId, Vec<ThreadCode>)> {
        let Pair { enter, leave } = *pair;
        self.code.span = enter.name.span;
        let mut objects = self.object_parameters(enter)?.into_iter();
        let shared = match &enter.owner {
            Some(owner) if self.owner(enter).is_some() => Some((Type::Record(owner.clone()), None)),
            _ => objects.next().map(|(written, name)| (written, Some(name))),
        };
        let node = objects.next().map(|(written, _)| self.resolve(&written)).transpose()?;
        let node = node.filter(|ty| matches!(ty, Ty::Struct(_)));
        let (instance, builder) = shared.map(|(ty, name)| self.instance(pair, ty, name)).transpose()?.unzip();
        let instance = instance.as_ref();
        self.is_in_thread = true;
        let body = self.function(&leave.name, node.is_some().into(), |this| {
            let own = node.clone().map(|ty| Term::value(this.code.slot(None), ty));
            for function in [enter, leave] {
                this.code.span = function.name.span;
                let supplies = Supplies { id: Some(this.thread_id(first_id)), node: own.clone() };
                let result = this.call_with(function, instance, supplies)?;
                if std::ptr::eq(function, enter) {
                    this.check_result(pair, &result)?;
                    this.code.span = leave.name.span;
                    this.code.emit(Op::Critical);
                }
            }
            Ok(None)
        })?;
        self.is_in_thread = false;
        let prepare = node.map(|ty| self.own_node(&enter.name, ty)).transpose()?;
        let build = self.preparation(pair, instance, builder.flatten())?;
        let steps = self.global_initialisers()?;
        self.check_other_functions(pair)?;
        let setup = self.function(&enter.name, 0, |this| {
            for function in steps.into_iter().chain([build]) {
                this.code.emit(Op::Call { to: None, function, arguments: Vec::new() });
            }
            Ok(None)
        })?;
        Ok((setup, vec![ThreadCode { name: None, role: Role::Repeats, prepare, body }; self.count.threads]))
    }

    /// Runs a constructor or an init function.
    pub fn build(&mut self, builder: &Function, instance: Option<&Instance>) -> Lowered<()> {
        self.code.span = builder.name.span;
        let is_constructor = builder.owner.as_ref() == Some(&builder.name.text);
        if let Some(Instance { ty, home }) = instance.filter(|_| is_constructor) {
            let fresh = self.allocate(ty)?;
            self.write(home, fresh, Order::Plain)?;
        } else {
            self.note(Diagnostic::note(format!("`{}` runs once, before any thread starts", builder.name.text)));
        }
        let result = self.call_with(builder, instance, Supplies::default())?;
        match instance {
            Some(Instance { home, .. }) if home.ty == result.ty => {
                self.operand(&result).and_then(|made| self.write(home, made, Order::Plain))
            }
            _ => Ok(()),
        }
    }

    /// What each pointer or reference parameter leads to.
    pub fn object_parameters(&mut self, function: &Function) -> Lowered<Vec<(Type, Name)>> {
        let mut objects = Vec::new();
        for parameter in &function.parameters {
            let mut ty = &parameter.ty;
            self.parameter_type(parameter)?;
            while let Type::Named(alias) = ty
                && let Some(meant) = self.unit.aliases.get(alias)
            {
                ty = meant;
            }
            if let Type::Pointer(target) | Type::Reference(target) = ty {
                objects.push(((**target).clone(), parameter.name.clone()));
            }
        }
        Ok(objects)
    }

    /// The lock's object, and the function that sets it up. `parameter` is None for a class.
    fn instance(
        &mut self,
        pair: &Pair,
        written: Type,
        parameter: Option<Name>,
    ) -> Lowered<(Instance, Option<&'a Function>)> {
        let ty = self.resolve(&written)?;
        let mut name = parameter.unwrap_or(pair.enter.name.clone());
        match &ty {
            Ty::Opaque(refusal) => return Err((**refusal).clone()),
            Ty::Struct(_) => name.text = "".into(),
            _ if ty.is_number() && !is_id_name(&name.text) => {}
            _ => return Err(unknown_argument(&name, pair.enter)),
        }
        let builder = self.builder_of(pair, &ty)?;
        let is_made = builder.is_some_and(|it| {
            it.owner.as_ref() == Some(&it.name.text)
                || self.resolve(&it.result).is_ok_and(|it| it == ty.clone().pointer())
        });
        let declared = if is_made { None } else { self.declared_instance(pair, &ty)? };
        if declared.is_none() && builder.is_none() {
            self.check_zero_start(pair, &ty)?;
        }
        let home = match declared {
            Some(home) => home,
            None => {
                let ty = if is_made { Type::Pointer(written.into()) } else { written };
                self.hidden_global(Variable { name, ty, storage: Storage::default(), initial: None })?
            }
        };
        Ok((Instance { ty, home }, builder))
    }

    /// With nothing to set it up, the object is all zero. That is no start for a size, an id or an array.
    fn check_zero_start(&mut self, pair: &Pair, ty: &Ty) -> Lowered<()> {
        if let &Ty::Struct(record) = ty {
            for (index, field) in self.unit.records[record].fields.iter().enumerate() {
                let name = &field.name.text;
                let is_array = matches!(self.field_type(record, index)?, Ty::Pointer(it) if !it.is_aggregate());
                if field.initial.is_none() && (is_array || is_size_name(name) || is_id_name(name)) {
                    let error = Diagnostic::error(format!("cannot tell what `{name}` starts as")).at(field.name.span);
                    return Err(error.with_help("set it in an init function, and pass the thread's id as an `int`"));
                }
            }
        }
        let message =
            format!("`{}` is given one lock that all threads share, and that starts as zero", pair.enter.name.text);
        self.note(Diagnostic::note(message));
        Ok(())
    }

    fn check_result(&mut self, pair: &Pair, result: &Term) -> Lowered<()> {
        let name = &pair.enter.name.text;
        if result.ty == Ty::Void {
            return Ok(());
        } else if pair.leave.parameters.len() > pair.enter.parameters.len() {
            return Err(self.refusal(&format!("passing on what `{name}` returns"), "keep it in an array indexed by id"));
        } else if let Some(span) = outline::varying_return(pair.enter) {
            let error = Diagnostic::error(format!("cannot tell which result of `{name}` means that it has the lock"));
            return Err(error.at(span).with_help(
                "write a `void` function that calls it until it succeeds, and name that one with `--lock`",
            ));
        }
        self.note(Diagnostic::note(format!("what `{name}` returns is ignored: a thread enters whenever it returns")));
        Ok(())
    }

    fn thread_id(&mut self, first_id: i64) -> Term {
        let index = self.code.compute(|to| Op::ThreadIndex { to });
        // Not a sum, which could be taken for a timestamp's increase.
        let id = if first_id == 0 { index } else { self.code.binary(Binary::Subtract, index, first_id.wrapping_neg()) };
        Term::value(id, if first_id < 0 { Ty::INT } else { Ty::Integer { bits: 31, signed: false } })
    }

    fn own_node(&mut self, name: &Name, ty: Ty) -> Lowered<FunctionId> {
        self.note(Diagnostic::note(
            "each thread passes a struct of its own, the same one each time, that starts as zero",
        ));
        self.function(name, 0, |this| {
            let node: Operand = this.allocate(&ty)?;
            this.initialise(&Term::value(node, ty), None).map(|()| Some(node))
        })
    }

    fn call_with(&mut self, function: &Function, instance: Option<&Instance>, mut supplies: Supplies) -> Lowered<Term> {
        let mut object = match instance {
            Some(Instance { ty, home }) if *ty != home.ty && ty.is_aggregate() => {
                Some(Term::value(self.operand(home)?, ty.clone()))
            }
            Some(Instance { ty, home }) if *ty != home.ty => Some(self.dereference(home.clone())?),
            other => other.map(|instance| instance.home.clone()),
        };
        let this = object.take_if(|_| self.owner(function).is_some());
        let types: Vec<_> = function.parameters.iter().map(|it| self.parameter_type(it)).collect::<Lowered<_>>()?;
        let numbers = types.iter().filter(|ty| ty.is_number()).count();
        let mut arguments = Vec::new();
        for (parameter, ty) in function.parameters.iter().zip(types) {
            let is_reference = matches!(parameter.ty, Type::Reference(_));
            let fits = |it: &mut Term| if is_reference { it.ty == ty } else { it.ty.clone().pointer() == ty };
            let name = &parameter.name;
            // To an entry function, a lone `n` is the thread's number.
            let is_count =
                is_size_name(&name.text) && !(supplies.id.is_some() && numbers == 1 && !name.text.contains("threads"));
            let node = supplies.node.take_if(|it| object.is_none() && fits(it));
            let argument = match object.take_if(fits).or(node) {
                Some(object) if is_reference => object,
                Some(object) => self.address(object)?,
                None if !ty.is_number() => return Err(unknown_argument(name, function)),
                None => {
                    let number = if is_count { Some(self.thread_count()) } else { supplies.id.take() };
                    self.convert(number.ok_or_else(|| unknown_argument(name, function))?, &ty)?
                }
            };
            arguments.push(argument);
        }
        if numbers > 1 && supplies.id.is_some() {
            return Err(self.error("cannot tell which parameter is the thread's id").with_help("call it `id`"));
        }
        self.inline(function, this, arguments)
    }
}

pub(super) fn is_size_name(name: &str) -> bool {
    is_count_name(name) || ["size", "num", "count", "capacity"].contains(&name.trim_matches('_'))
}

fn is_id_name(name: &str) -> bool {
    ["id", "tid", "pid", "me", "self", "myid", "threadid", "arg"]
        .contains(&name.to_lowercase().replace('_', "").as_str())
}

fn unknown_argument(parameter: &Name, function: &Function) -> Diagnostic {
    let error = Diagnostic::error(format!("cannot tell what to pass to `{}` here", function.name.text));
    error
        .at(parameter.span)
        .with_help("it may take a pointer to the lock, the thread's id, and a count such as `num_threads`")
}
