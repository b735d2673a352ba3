//! The harness round a lock: builds it, and has each thread call the entry function, enter, and leave.

use super::count::is_count_name;
use super::lowering::Lowering;
use super::outline;
use super::pair::Pair;
use super::places::Term;
use super::preparation::Objects;
use super::timeline::Timeline;
use super::types::Ty;
use crate::c::syntax::tree::{Function, Name, Storage, Type, Variable};
use crate::program::Section;
use crate::program::{Binary, FunctionId, Op, Operand, Order, Role, ThreadCode};
use crate::source::Diagnostic;
use crate::source::Lowered;

/// The object that a lock's functions are given.
pub(super) struct Instance<'a> {
    pub ty: Ty,
    /// The global that is the object, or that points to it.
    pub home: Term,
    /// Whether that global is one of the file's.
    pub is_declared: bool,
    /// The constructor or the init function that sets it up.
    pub builder: Option<&'a Function>,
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
        let name = &pair.enter.name;
        self.code.span = name.span;
        let (instance, node, objects) = self.objects(pair)?;
        let body = self.thread_body(pair, first_id, instance.as_ref(), node.as_ref())?;
        let prepare = node.map(|ty| self.own_node(name, ty)).transpose()?;
        let timeline = Timeline::new(self.effects, [pair.enter, pair.leave].map(|it| self.body_of(it)));
        let (build, preparation) = self.prepare(pair, &timeline, instance.as_ref(), &objects)?;
        let steps = self.global_initialisers()?;
        self.find_count_variables();
        self.check_strays(&timeline, &preparation, &objects)?;
        self.check_init_is_run(pair, &preparation, &objects)?;
        self.check_pointers_are_set()?;
        if pair.enter.parameters.iter().any(|it| self.parameter_type(it).is_ok_and(|ty| ty.is_number())) {
            self.note_ids_passed(pair, first_id);
        }
        let setup = self.function(name, 0, |this| {
            for function in steps.into_iter().chain([build]) {
                this.code.emit(Op::Call { to: None, function, arguments: Vec::new() });
            }
            Ok(None)
        })?;
        Ok((setup, vec![ThreadCode { name: None, task: None, role: Role::Repeats, prepare, body }; self.count.threads]))
    }

    /// What the entry function is given: the lock, and the type of the thread's own struct.
    fn objects(&mut self, pair: &Pair) -> Lowered<(Option<Instance<'a>>, Option<Ty>, Objects)> {
        let mut parameters = self.object_parameters(pair.enter)?.into_iter();
        let shared = match &pair.enter.owner {
            Some(owner) if self.owner(pair.enter).is_some() => Some((Type::Record(owner.clone()), None)),
            _ => parameters.next().map(|(written, name)| (written, Some(name))),
        };
        let node = parameters.next().map(|(written, name)| self.resolve(&written).map(|ty| (ty, name))).transpose()?;
        let (node, node_name) = node.filter(|(ty, _)| matches!(ty, Ty::Struct(_))).unzip();
        let lock = match &shared {
            Some((_, Some(parameter))) => self.effects.variable(parameter),
            _ => self.effects.bodies[self.body_of(pair.enter)].this,
        };
        let instance = shared.map(|(ty, name)| self.instance(pair, ty, name)).transpose()?;
        let is_lock_made = instance.as_ref().is_some_and(|instance| !instance.is_declared);
        Ok((instance, node, Objects { lock, is_lock_made, node: node_name.and_then(|it| self.effects.variable(&it)) }))
    }

    /// The entry function, the critical section and the exit function.
    fn thread_body(
        &mut self,
        pair: &Pair,
        first_id: i64,
        instance: Option<&Instance>,
        node: Option<&Ty>,
    ) -> Lowered<FunctionId> {
        self.is_in_thread = true;
        let body = self.function(&pair.leave.name, node.is_some().into(), |this| {
            let own = node.map(|ty| Term::value(this.code.slot(None), ty.clone()));
            let call = |this: &mut Self, function: &Function| {
                this.code.span = function.name.span;
                let supplies = Supplies { id: Some(this.thread_id(first_id)), node: own.clone() };
                this.call_with(function, instance, supplies)
            };
            let result = call(this, pair.enter)?;
            this.check_result(pair, &result)?;
            this.code.span = pair.leave.name.span;
            this.code.emit(Op::Critical(Section::Exclusive));
            call(this, pair.leave).map(|_| None)
        });
        self.is_in_thread = false;
        body
    }

    /// Runs a constructor or an init function.
    pub fn build(&mut self, builder: &Function, instance: Option<&Instance>) -> Lowered<()> {
        self.code.span = builder.name.span;
        if let Some(Instance { ty, home, .. }) = instance.filter(|_| builder.is_constructor()) {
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

    /// `parameter` is None for a class.
    fn instance(&mut self, pair: &Pair, written: Type, parameter: Option<Name>) -> Lowered<Instance<'a>> {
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
            it.is_constructor() || self.resolve(&it.result).is_ok_and(|it| it == ty.clone().pointer())
        });
        let declared = if is_made { None } else { self.declared_instance(pair, &ty)? };
        if declared.is_none() && builder.is_none() {
            self.check_zero_start(pair, &ty)?;
        }
        let is_declared = declared.is_some();
        let home = match declared {
            Some(home) => home,
            None => {
                let ty = if is_made { Type::Pointer(written.into()) } else { written };
                self.hidden_global(Variable { name, ty, storage: Storage::default(), initial: None })?
            }
        };
        Ok(Instance { ty, home, is_declared, builder })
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
            Some(Instance { ty, home, .. }) if *ty != home.ty && ty.is_aggregate() => {
                Some(Term::value(self.operand(home)?, ty.clone()))
            }
            Some(Instance { ty, home, .. }) if *ty != home.ty => Some(self.dereference(home.clone())?),
            other => other.map(|instance| instance.home.clone()),
        };
        let this = object.take_if(|_| self.owner(function).is_some());
        let types: Vec<_> = function.parameters.iter().map(|it| self.parameter_type(it)).collect::<Lowered<_>>()?;
        let numbers = types.iter().filter(|ty| ty.is_number()).count();
        let mut arguments = Vec::new();
        for (index, (parameter, ty)) in function.parameters.iter().zip(types).enumerate() {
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
                    let number = match is_count {
                        _ if !self.is_in_thread => self.number_for(function, index, is_count),
                        true => Some(self.thread_count()),
                        false => supplies.id.take().filter(|_| !names_lock(&name.text)),
                    };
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

pub(super) fn is_id_name(name: &str) -> bool {
    ["id", "tid", "pid", "me", "self", "myid", "threadid", "arg"]
        .contains(&name.to_lowercase().replace('_', "").as_str())
}

/// Such as `lock_number`, which picks one of several locks and is no thread's id.
fn names_lock(name: &str) -> bool {
    let name = name.to_lowercase();
    ["lock", "mutex"].iter().any(|word| name.starts_with(word)) && !name.starts_with("locker")
}

fn unknown_argument(parameter: &Name, function: &Function) -> Diagnostic {
    let error = Diagnostic::error(format!("cannot tell what to pass to `{}` here", function.name.text));
    error
        .at(parameter.span)
        .with_help("it may take a pointer to the lock, the thread's id, and a count such as `num_threads`")
}
