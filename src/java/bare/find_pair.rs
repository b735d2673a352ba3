//! Finds the lock in a file: its class, and its entry and exit methods.

use std::path::Path;

use super::{arguments, pair_per_thread, read_write};
use crate::java::symbols::{MethodId, Symbols, TOP, Ty};
use crate::java::syntax::tree::{Stmt, StmtKind};
use crate::java::unit::Unit;
use crate::program::words::{Rank, matches};
use crate::program::{ClassId, NO_LOCK, Reading, Section};
use crate::source::Lowered;
use crate::source::{Diagnostic, FileId, Topic};

#[derive(Clone, Copy)]
pub(super) struct Lock {
    pub class: ClassId,
    pub enter: MethodId,
    pub leave: MethodId,
    /// Whether `leave` takes what `enter` returns.
    pub passes_result: bool,
    pub section: Section,
    /// The method that gives the object which has the pair, as `readLock()` does.
    pub accessor: Option<MethodId>,
}

impl Lock {
    pub fn new(class: ClassId, enter: MethodId, leave: MethodId) -> Self {
        Self { class, enter, leave, passes_result: false, section: Section::Exclusive, accessor: None }
    }
}

/// A class with methods whose names make a pair, each with its overloads.
struct Candidate {
    class: ClassId,
    enter: Vec<MethodId>,
    leave: Vec<MethodId>,
}

/// Gives the one pair of methods that all threads call, a pair for each thread, or a read pair and a write pair.
pub(super) fn locks(unit: &mut Unit, reading: &Reading) -> Lowered<Vec<Lock>> {
    let symbols = &unit.symbols;
    let classes = eligible_classes(symbols, reading)?;
    let read_write = classes.iter().find_map(|&class| read_write::pairs(symbols, class));
    if let Some(pairs) = read_write.filter(|_| reading.lock.is_none() && reading.unlock.is_none()) {
        let info = symbols.class(pairs[0].class);
        let note = Diagnostic::note("in each round a thread reads or writes, and only readers may be inside together");
        unit.note(note.at(info.span));
        unit.findings.has_readers = true;
        return Ok(pairs.to_vec());
    }
    let mut candidates: Vec<_> = classes.iter().filter_map(|&class| candidate(symbols, class, reading)).collect();
    let is_one_of_many = candidates.len() > 1;
    let file = Path::new(&unit.sources.file(FileId::default()).name).file_stem();
    prefer(&mut candidates, |it| it.class == TOP);
    prefer(&mut candidates, |it| file.is_some_and(|stem| stem == symbols.class(it.class).name));
    let all: Vec<_> = candidates.iter().map(|it| it.class).collect();
    prefer(&mut candidates, |it| !all.iter().any(|&other| other != it.class && is_built_on(symbols, other, it.class)));
    let Candidate { class, enter, leave } = match &candidates[..] {
        [only] => only,
        [] => return Err(no_pair(symbols, &classes, reading)),
        [first, ..] => {
            let names: Vec<_> = candidates.iter().map(|it| format!("`{}`", symbols.class(it.class).name)).collect();
            let error = Diagnostic::error(format!("this file has more than one lock: {}", names.join(", ")));
            return Err(error.at(symbols.class(first.class).span).with_help("choose one with `--class NAME`"));
        }
    };
    if is_one_of_many && *class != TOP {
        let info = symbols.class(*class);
        let note = Diagnostic::note(format!("`{}` is the lock that is checked", info.name)).at(info.span);
        unit.note(note.with_help("`--class` chooses another"));
    }
    if let Some(sides) = pair_per_thread::of(&unit.symbols, enter, leave) {
        let names: Vec<_> = sides.iter().map(|&(enter, _)| name_of(&unit.symbols, enter)).collect();
        let note = Diagnostic::note(format!("each thread has an entry method of its own: `{}`", names.join("`, `")));
        unit.note(note.at(unit.symbols.method(sides[0].0).tree.name.span));
        unit.findings.sides = sides.len();
        return Ok(sides.into_iter().map(|(enter, leave)| Lock::new(*class, enter, leave)).collect());
    }
    let enter = overload(unit, *class, enter, None, reading)?;
    let leave = overload(unit, *class, leave, Some(enter), reading)?;
    if is_stub(&unit.symbols, enter) {
        let name = &unit.symbols.method(enter).tree.name;
        unit.note(Diagnostic::note(format!("`{}` has not been filled in", name.text)).at(name.span));
    }
    Ok(vec![Lock { passes_result: takes_result(&unit.symbols, leave, enter), ..Lock::new(*class, enter, leave) }])
}

/// Keeps the items that pass `test`, if any do.
fn prefer<T>(items: &mut Vec<T>, test: impl Fn(&T) -> bool) {
    if items.iter().any(&test) {
        items.retain(test);
    }
}

fn eligible_classes(symbols: &Symbols, reading: &Reading) -> Lowered<Vec<ClassId>> {
    let declared = || symbols.class_ids().filter(|&class| symbols.class(class).tree().is_some());
    let is_concrete =
        |&class: &ClassId| !symbols.class(class).is_abstract() && symbols.class(class).enum_constants().is_none();
    let is_here = |&class: &ClassId| symbols.class(class).span.file == FileId::default();
    let Some(wanted) = &reading.class else {
        return Ok([TOP].into_iter().chain(declared().filter(is_concrete).filter(is_here)).collect());
    };
    match declared().find(|&class| symbols.class(class).name == wanted) {
        Some(class) if is_concrete(&class) => Ok(vec![class]),
        Some(class) => {
            let error = Diagnostic::error(format!("`{wanted}` is abstract or an enum, so it cannot be built"));
            Err(error.at(symbols.class(class).span).with_help("name a class that implements the lock"))
        }
        None => {
            let error = Diagnostic::error(format!("this file has no class called `{wanted}`"));
            Err(error.suggesting(wanted, declared().map(|class| symbols.class(class).name)))
        }
    }
}

fn candidate(symbols: &Symbols, class: ClassId, reading: &Reading) -> Option<Candidate> {
    let matching = |chosen: &Option<String>, is_usual: &dyn Fn(&str) -> bool| -> Vec<MethodId> {
        let is_meant = |name: &str| match chosen {
            Some(chosen) => name == chosen,
            None => is_usual(name),
        };
        symbols.program_methods(class).filter(|&method| is_meant(name_of(symbols, method))).collect()
    };
    let pair = |rank: Rank| {
        let enter = matching(&reading.lock, &|name| rank.names_entry(name));
        let leave = matching(&reading.unlock, &|name| rank.names_exit(name));
        (!enter.is_empty() && !leave.is_empty()).then_some(Candidate { class, enter, leave })
    };
    let mut pairs: Vec<_> = Rank::all().filter_map(pair).collect();
    let is_of_interface = |&method: &MethodId| symbols.class(symbols.method(method).owner).is_interface();
    prefer(&mut pairs, |it| reading.ignores_driver && it.enter.iter().any(is_of_interface));
    pairs.into_iter().next()
}

fn name_of<'a>(symbols: &Symbols<'a>, method: MethodId) -> &'a str {
    &symbols.method(method).tree.name.text
}

/// Whether `whole` extends `part`, or keeps objects of it in a field.
fn is_built_on(symbols: &Symbols, whole: ClassId, part: ClassId) -> bool {
    let types = symbols.class(whole).fields.iter().filter_map(|&field| symbols.field_type(field).ok());
    let mut held = types.flat_map(|ty| std::iter::successors(Some(ty), Ty::element));
    symbols.is_subclass(whole, part) || held.any(|ty| ty.class_id() == Some(part))
}

/// The method that the harness can call. `enter` is given when choosing the exit method.
fn overload(
    unit: &mut Unit,
    class: ClassId,
    methods: &[MethodId],
    enter: Option<MethodId>,
    reading: &Reading,
) -> Lowered<MethodId> {
    let symbols = &unit.symbols;
    let tree = |method: MethodId| symbols.method(method).tree;
    let is_callable = |&method: &MethodId| {
        let node = arguments::node(symbols, method);
        let goes_with_entry = enter.is_none_or(|enter| arguments::node(symbols, enter) == node);
        (goes_with_entry
            && (node.or(arguments::thread(symbols, method)).is_some()
                || arguments::of_protocol(symbols, method).is_some()))
            || enter.is_some_and(|enter| takes_result(symbols, method, enter))
    };
    let runs = |&method: &MethodId| symbols.implementation(class, method).is_none_or(|chosen| chosen == method);
    let mut callable: Vec<_> = methods.iter().copied().filter(is_callable).filter(runs).collect();
    // With the file's own driver set aside, the lock is what its interface promises to any other.
    let is_promised = |&method: &MethodId| {
        let declares = |&other: &MethodId| {
            (tree(other).body.is_none() || symbols.class(symbols.method(other).owner).is_interface())
                && symbols.implementation(class, other) == Some(method)
        };
        reading.ignores_driver && methods.iter().any(declares)
    };
    prefer(&mut callable, is_promised);
    let narrow = |callable: &mut Vec<MethodId>| {
        prefer(callable, |&method| !tree(method).modifiers.is_private);
        prefer(callable, |&method| enter.is_some_and(|enter| takes_result(symbols, method, enter)));
        prefer(callable, |&method| tree(method).parameters.len() == enter.map_or(0, |it| tree(it).parameters.len()));
    };
    let mut with_stubs = callable.clone();
    narrow(&mut with_stubs);
    prefer(&mut callable, |&method| !is_stub(symbols, method));
    let has_choice = callable.len() > 1;
    narrow(&mut callable);
    let Some(&chosen) = callable.first() else {
        symbols.parameter_types(methods[0])?;
        let name = &tree(methods[0]).name;
        let error = Diagnostic::error(format!("cannot tell what to pass to `{}`", name.text)).at(name.span);
        return Err(error.with_help("it may take nothing, or the thread's id as one `int`"));
    };
    let name = &tree(chosen).name;
    if let Some(&other) = callable.iter().find(|&&other| name_of(symbols, other) != name.text) {
        let message = format!("cannot tell whether to call `{}` or `{}`", name.text, name_of(symbols, other));
        return Err(Diagnostic::error(message).at(name.span).with_help(
            "if all threads call the same one, choose it with `--lock` and `--unlock`; if each calls its own, write \
             a `main` that starts them",
        ));
    }
    let is_filled_in = |&method: &MethodId| tree(method).body.is_none() || !is_stub(symbols, method);
    if let Some(&stub) =
        with_stubs.first().filter(|it| !with_stubs.contains(&chosen) && !is_filled_in(it) && reading.ignores_driver)
    {
        let stub = &tree(stub).name;
        let note = format!("this `{}` has not been filled in, so threads call another", stub.text);
        unit.note(Diagnostic::note(note).at(stub.span).about(Topic::StubPassedOver));
    } else if has_choice {
        unit.note(Diagnostic::note(format!("this is the `{}` that threads call", name.text)).at(name.span));
    }
    Ok(chosen)
}

/// Whether the method is there only to satisfy an interface.
fn is_stub(symbols: &Symbols, method: MethodId) -> bool {
    match &symbols.method(method).tree.body {
        Some(Ok(block)) => matches!(block.statements[..], [] | [Stmt { kind: StmtKind::Throw(_), .. }]),
        body => body.is_none(),
    }
}

/// A parameter named like the entry method's own is the thread's id again.
fn takes_result(symbols: &Symbols, leave: MethodId, enter: MethodId) -> bool {
    let first_name = |method| symbols.method(method).tree.parameters.first().map(|parameter| &parameter.name.text);
    let (parameters, result) = (symbols.parameter_types(leave), symbols.result_type(enter));
    matches!((parameters.as_deref(), result), (Ok([ty]), Ok(result)) if symbols.accepts(ty, &result))
        && first_name(leave) != first_name(enter)
}

fn no_pair(symbols: &Symbols, classes: &[ClassId], reading: &Reading) -> Diagnostic {
    let methods: Vec<_> = classes.iter().flat_map(|&class| symbols.program_methods(class)).collect();
    let names = || methods.iter().map(|&method| name_of(symbols, method));
    if let Some(wanted) =
        [&reading.lock, &reading.unlock].into_iter().flatten().find(|it| names().all(|name| name != *it))
    {
        return Diagnostic::error(format!("there is no method called `{wanted}`")).suggesting(wanted, names());
    }
    let help = "write `void lock(int i)` and `void unlock(int i)`, name other methods with `--lock` and `--unlock`, \
                or write each thread as `thread { … critical(); … }`";
    for (present, absent) in [("lock", "unlock"), ("unlock", "lock")] {
        if let Some(&method) = methods.iter().find(|&&method| matches(present, name_of(symbols, method))) {
            let error = Diagnostic::error(format!("there is no `{absent}` method to go with this one"));
            return error.at(symbols.method(method).tree.name.span).with_help(help);
        }
    }
    let mut declared = symbols.class_ids().map(|it| symbols.class(it)).filter(|it| it.span.file == FileId::default());
    match declared.find(|class| class.tree().is_some() && class.is_abstract()).filter(|_| methods.is_empty()) {
        Some(class) => {
            let kind = if class.is_interface() { "an interface" } else { "an abstract class" };
            let error = Diagnostic::error(format!("{NO_LOCK}: `{}` is only {kind}", class.name));
            error.at(class.span).with_help("give the file of a class that implements it")
        }
        None if names().any(|name| name == "main") => {
            let error =
                Diagnostic::error(format!("{NO_LOCK}: this is a program with no methods such as `lock` and `unlock`"));
            error.with_help(format!("give the file of the lock that it uses, or {help}"))
        }
        None => Diagnostic::error(format!("{NO_LOCK}: there is no pair of methods such as `lock` and `unlock`"))
            .with_help(help),
    }
}
