//! A `main` for a file that has none: one that calls what starts the threads, or starts them itself.
//!
//! It is written as Java, so that it runs as any other does.

use super::arguments::{self, Constructor, Meaning};
use super::words;
use crate::java::library::threads;
use crate::java::survey::{Survey, integer};
use crate::java::symbols::{MethodId, Symbols, TOP};
use crate::java::syntax::tree::StmtKind;
use crate::program::ClassId;
use crate::source::FileId;

/// The most objects that are made, one for another, to be passed to a constructor.
const MAX_NESTING: usize = 3;

/// The statements of a `main` that calls each method or constructor which starts threads.
pub(in crate::java) fn calling_starters(symbols: &Symbols) -> Vec<String> {
    let starts = |&method: &MethodId| {
        let code = Survey::of_methods([symbols.method(method).tree]);
        code.calls().any(|(_, name, _)| ["start", "submit", "execute"].contains(&name.text.as_str()))
    };
    let methods = classes(symbols).flat_map(|class| symbols.class(class).methods.clone()).filter(starts);
    let main = |method: MethodId| {
        let (info, mut script) = (symbols.method(method), Script::new(symbols, 2));
        let target = if info.is_static { script.path(info.owner) } else { script.make(info.owner, 0, 0)? };
        let arguments = script.arguments(method, &arguments::meanings(symbols, method, false), 0, 0)?;
        let call = if info.is_constructor() { String::new() } else { format!(".{}({arguments})", info.tree.name.text) };
        (info.tree.name.text != "main").then(|| format!("{}{target}{call};", script.shared))
    };
    methods.filter_map(main).collect()
}

/// The statements of a `main` that runs, each in a thread, the methods that may hold a whole round.
pub(in crate::java) fn starting_rounds(symbols: &Symbols, threads: Option<usize>) -> Vec<String> {
    let loops = |&method: &MethodId| {
        let (info, code) = (symbols.method(method), Survey::of_methods([symbols.method(method).tree]));
        let is_loop = |kind: &StmtKind| matches!(kind, StmtKind::While { .. } | StmtKind::DoWhile { .. });
        let name = &info.tree.name.text;
        name == "run"
            || (!info.is_constructor() && name != "main" && code.statements.iter().any(|it| is_loop(&it.kind)))
    };
    let methods: Vec<_> =
        classes(symbols).flat_map(|class| symbols.class(class).methods.clone()).filter(loops).collect();
    let (runs, others): (Vec<_>, Vec<_>) =
        methods.into_iter().partition(|&it| symbols.method(it).tree.name.text == "run");
    let (sides, with_id): (Vec<_>, Vec<_>) =
        others.into_iter().partition(|&it| symbols.method(it).tree.parameters.is_empty());
    let count = threads.or_else(|| declared_count(symbols)).unwrap_or(2);
    let mut casts: Vec<Vec<MethodId>> = Vec::new();
    for group in [runs, sides] {
        casts.push(if let [only] = group[..] { vec![only; count] } else { group });
    }
    casts.extend(with_id.into_iter().map(|method| vec![method; count]));
    let main = |cast: &Vec<MethodId>| {
        let mut script = Script::new(symbols, cast.len());
        let starts = cast.iter().zip(0..).map(|(&method, id)| script.start(method, id)).collect::<Option<String>>()?;
        // Threads that all run one method with no id are right only if the method needs none.
        let needs_id = cast.windows(2).any(|it| it[0] == it[1]) && script.lacks_id;
        (cast.len() > 1 && !needs_id).then(|| script.shared + &starts)
    };
    casts.iter().filter_map(main).collect()
}

fn classes(symbols: &Symbols) -> impl Iterator<Item = ClassId> {
    symbols.class_ids().filter(|&class| {
        let info = symbols.class(class);
        info.tree().is_some() && info.span.file == FileId::default() && !info.is_abstract()
    })
}

fn declared_count(symbols: &Symbols) -> Option<usize> {
    let mut counts = symbols.survey().variables.into_iter().filter(|it| words::is_thread_count(&it.name.text));
    counts.find_map(|it| integer(it.value.as_ref()?)).map(|count| count.clamp(2, 3) as usize)
}

struct Script<'s, 'a> {
    symbols: &'s Symbols<'a>,
    count: usize,
    /// The declarations of what the threads share.
    shared: String,
    /// Whether some thread's object has an id that nothing sets.
    lacks_id: bool,
}

impl<'s, 'a> Script<'s, 'a> {
    fn new(symbols: &'s Symbols<'a>, count: usize) -> Self {
        Self { symbols, count, shared: String::new(), lacks_id: false }
    }

    fn start(&mut self, method: MethodId, id: usize) -> Option<String> {
        let (symbols, info) = (self.symbols, self.symbols.method(method));
        let arguments = self.arguments(method, &arguments::of_protocol(symbols, method)?, id, 0)?;
        let takes_id = Constructor::of(symbols, info.owner).ok()?.takes(Meaning::Id);
        let is_own = takes_id || info.tree.name.text == "run";
        let has_id = symbols.class(info.owner).fields.iter().any(|&it| words::is_id(symbols.field(it).name));
        self.lacks_id |= has_id && !takes_id && arguments.is_empty();
        let object = match () {
            _ if info.is_static => self.path(info.owner),
            _ if is_own => {
                let made = self.make(info.owner, id, 0)?;
                if info.tree.name.text == "run" && symbols.is_subclass(info.owner, threads::class(symbols)) {
                    return Some(format!("{made}.start();\n"));
                }
                self.shared += &format!("var own{id} = {made};\n");
                format!("own{id}")
            }
            _ => self.share(info.owner, 0)?,
        };
        Some(format!("new Thread(() -> {object}.{}({arguments})).start();\n", info.tree.name.text))
    }

    fn make(&mut self, class: ClassId, id: usize, depth: usize) -> Option<String> {
        let info = self.symbols.class(class);
        let Constructor { method, meanings } =
            Constructor::of(self.symbols, class).ok().filter(|_| depth <= MAX_NESTING)?;
        let arguments = method.map_or(Some(String::new()), |it| self.arguments(it, &meanings, id, depth))?;
        Some(match info.outer.filter(|_| info.is_inner) {
            Some(outer) => format!("{}.new {}({arguments})", self.share(outer, depth + 1)?, info.name),
            None => format!("new {}({arguments})", self.path(class)),
        })
    }

    fn share(&mut self, class: ClassId, depth: usize) -> Option<String> {
        let name = format!("the{}", self.symbols.class(class).tree()?.name.text);
        if !self.shared.contains(&format!("var {name} =")) {
            let made = self.make(class, 0, depth)?;
            self.shared += &format!("var {name} = {made};\n");
        }
        Some(name)
    }

    fn arguments(&mut self, method: MethodId, meanings: &[Meaning], id: usize, depth: usize) -> Option<String> {
        let types = self.symbols.parameter_types(method).ok()?;
        let texts = meanings.iter().zip(types).map(|(meaning, ty)| match meaning {
            Meaning::Id => Some(id.to_string()),
            Meaning::OtherId => 1usize.checked_sub(id).map(|other| other.to_string()),
            Meaning::Count => Some(self.count.to_string()),
            Meaning::Delay => Some("1".to_owned()),
            Meaning::Shared => self.share(ty.class_id()?, depth + 1),
            Meaning::Unknown => None,
        });
        Some(texts.collect::<Option<Vec<_>>>()?.join(", "))
    }

    fn path(&self, class: ClassId) -> String {
        let names = self.symbols.enclosing(class).filter(|&it| it != TOP).map(|it| self.symbols.class(it).name);
        names.collect::<Vec<_>>().into_iter().rev().collect::<Vec<_>>().join(".")
    }
}
