//! Finds the classes that a file uses in the Java files beside it.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use super::survey::{Survey, container_name, simple_name};
use super::words;
use crate::java::library::threads::ID_GETTERS;
use crate::java::library::{self, PRINTER, PRINTING};
use crate::java::symbols::{Found, Outside};
use crate::java::syntax;
use crate::java::syntax::tree::{ClassKind, Expr, ExprKind, File, Member, StmtKind, TypeKind};
use crate::source::{Diagnostic, Sources};
use crate::source::{Input, Lowered};

/// The most files that are searched for a class that has no file of its own name.
const MAX_SEARCHED_FILES: usize = 1000;

pub(super) struct SiblingFiles<'i> {
    input: &'i Input,
    /// The Java files, each with its text once that has been read.
    texts: IndexMap<String, Option<Lowered<String>>>,
    trees: IndexMap<String, Lowered<File>>,
    /// The files that classes have been taken from.
    in_use: IndexSet<String>,
}

impl<'i> SiblingFiles<'i> {
    pub fn new(input: &'i Input) -> Self {
        let own = Path::new(&input.name).file_name();
        let names = input.neighbours.iter().flat_map(|neighbours| neighbours.names());
        let others = names.filter(|name| name.to_lowercase().ends_with(".java") && own != Some(name.as_ref()));
        Self {
            input,
            texts: others.map(|name| (name, None)).collect(),
            trees: IndexMap::new(),
            in_use: IndexSet::new(),
        }
    }

    /// Looks for the classes that the last pass asked for. Says whether another pass would differ.
    pub fn supply(&mut self, sources: &mut Sources, main: &File, outside: &mut Outside) -> bool {
        let known = outside.found.len();
        for name in outside.take_wanted() {
            let imports = main.imports.iter().chain(&outside.imports).map(|import| &import.path);
            let mut standard = imports.filter(|path| path.first().is_some_and(|first| first.text == "java"));
            if standard.any(|path| path.last().is_some_and(|last| last.text == name)) {
                continue;
            }
            let declared = self.find(sources, &name, outside);
            let mut survey = Survey::of_members(main.members.iter().chain(outside.members()));
            main.threads.iter().for_each(|thread| survey.add_block(&thread.body));
            let is_thread = survey.thread_casts().any(|path| path.last().is_some_and(|last| last.text == name));
            let found = match declared {
                Some(Found::Class(class)) if is_thread && matches!(class.kind, ClassKind::Interface) => {
                    Some(Found::StandIn("Thread"))
                }
                None if is_thread && name != "Thread" => Some(Found::StandIn("Thread")),
                None if name != "ThreadID" && gives_ids(&survey, &name) => Some(Found::StandIn("ThreadID")),
                None if only_prints(&survey, &name) => Some(Found::StandIn(PRINTER)),
                declared => declared,
            };
            outside.found.extend(found.map(|found| (name, found)));
        }
        for (class, field) in outside.take_open_fields() {
            self.supply_setters(sources, main, (&class, &field), outside);
        }
        outside.found.len() > known
    }

    /// Adds the classes that write to the field from outside, as a `Main` does that sets a lock up.
    fn supply_setters(
        &mut self,
        sources: &mut Sources,
        main: &File,
        (class, field): (&str, &str),
        outside: &mut Outside,
    ) {
        let (access, mut names): (_, Vec<_>) =
            (format!(".{field}"), self.texts.keys().take(MAX_SEARCHED_FILES).cloned().collect());
        names.retain(|name| {
            self.text(name)
                .is_ok_and(|text| text.contains(&access) && text.contains(class) && !declares_at_top_level(text, class))
        });
        for name in names {
            let stem = Path::new(&name).file_stem().and_then(|stem| stem.to_str()).unwrap_or_default();
            let is_here = |member: &Member| matches!(member, Member::Class(it) if it.name.text == stem);
            if outside.found.contains_key(stem) || main.members.iter().any(is_here) {
                continue;
            }
            let Ok(tree) = self.tree(sources, &name) else { continue };
            let code = Survey::of_members(tree.members.iter().filter(|member| is_here(member)));
            let has_object = code.expressions.iter().any(|it| {
                matches!(&it.kind, ExprKind::New { ty, .. }
                    if matches!(&ty.kind, TypeKind::Named { path, .. } if path.iter().any(|it| it.text == class)))
            });
            let is_field = |expr: &&Expr| {
                matches!(&expr.kind, ExprKind::Field { target, name }
                    if name.text == field && simple_name(target).is_some_and(|it| it == class || has_object))
            };
            let sets = |target| {
                container_name(target) == Some(field) && Survey::of_expression(target).expressions.iter().any(is_field)
            };
            if code.writes().any(|(target, _)| sets(target)) {
                let found = self.class_in(sources, &name, stem, outside);
                outside.found.extend(found.map(|found| (stem.to_owned(), found)));
            }
        }
    }

    fn find(&mut self, sources: &mut Sources, class: &str, outside: &mut Outside) -> Option<Found> {
        let names: Vec<String> = self.texts.keys().cloned().collect();
        let own = names.iter().find(|name| Path::new(name).file_stem() == Some(class.as_ref()));
        if let Some(found) = own.and_then(|name| self.class_in(sources, name, class, outside)) {
            return Some(found);
        }
        let mut homes: Vec<&String> = names.iter().take(MAX_SEARCHED_FILES).collect();
        homes.retain(|name| self.text(name).is_ok_and(|text| declares_at_top_level(text, class)));
        // A file that is in use already is a part of this program; the others may be other programs.
        if homes.iter().any(|&name| self.in_use.contains(name)) {
            homes.retain(|&name| self.in_use.contains(name));
        }
        match homes[..] {
            [] => None,
            [home] => self.class_in(sources, home, class, outside),
            [one, other, ..] => {
                let error = Diagnostic::error(format!("`{class}` is declared in both {one} and {other}"));
                Some(Found::Broken(error.with_help("keep each program in a folder of its own")))
            }
        }
    }

    fn class_in(&mut self, sources: &mut Sources, name: &str, class: &str, outside: &mut Outside) -> Option<Found> {
        let is_new = self.in_use.insert(name.to_owned());
        let tree = self.tree(sources, name);
        outside.imports.extend(tree.iter().filter(|_| is_new).flat_map(|tree| tree.imports.clone()));
        match tree {
            Ok(tree) => tree.members.iter().find_map(|member| match member {
                Member::Class(it) if it.name.text == class => Some(Found::Class(Box::new(it.clone()))),
                _ => None,
            }),
            Err(error) => Some(Found::Broken(error.clone())),
        }
    }

    fn tree(&mut self, sources: &mut Sources, name: &str) -> &Lowered<File> {
        if !self.trees.contains_key(name) {
            let path = self.path(name);
            let text = self.text(name).map(str::to_owned);
            let tree = text.map(|text| sources.add(path, text)).and_then(|file| syntax::parse(sources, file));
            self.trees.insert(name.to_owned(), tree);
        }
        &self.trees[name]
    }

    fn text(&mut self, name: &str) -> Lowered<&str> {
        let (path, neighbours) = (self.path(name), &self.input.neighbours);
        let text = self.texts[name].get_or_insert_with(|| {
            let bytes = neighbours.as_ref().and_then(|neighbours| neighbours.read(name));
            crate::source::decode(&path, &bytes.ok_or_else(|| Diagnostic::error(format!("cannot read `{path}`")))?)
        });
        text.as_deref().map_err(Clone::clone)
    }

    fn path(&self, name: &str) -> String {
        Path::new(&self.input.name).with_file_name(name).display().to_string()
    }
}

/// Goes by the text, so that it also tells of a file that does not parse.
fn declares_at_top_level(text: &str, class: &str) -> bool {
    let is_in_word = |c: char| c.is_alphanumeric() || c == '_' || c == '$';
    let mut depth = 0;
    let mut lines = text.lines().map(|line| line.split("//").next().unwrap_or_default().trim());
    text.contains(class)
        && lines.any(|line| {
            let head = line.split('{').next().unwrap_or_default();
            let words: Vec<_> = head.split(|c| !is_in_word(c)).filter(|word| !word.is_empty()).collect();
            let declares =
                |pair: &[&str]| ["class", "interface", "enum", "record"].contains(&pair[0]) && pair[1] == class;
            let is_found = depth <= 0 && !line.starts_with(['*', '/']) && words.windows(2).any(declares);
            depth += line.matches('{').count() as isize - line.matches('}').count() as isize;
            is_found
        })
}

/// Whether the code asks the class for what can only be the running thread's id.
fn gives_ids(survey: &Survey, class: &str) -> bool {
    let is_about_threads = |name: &str| words::plain(name).contains("thread");
    class != "Thread"
        && survey.calls().any(|(target, name, arguments)| {
            let is_id = match name.text.as_str() {
                "get" => words::is_id(class),
                getter => {
                    ID_GETTERS.contains(&getter)
                        && (words::is_id(class) || [class, getter].into_iter().any(is_about_threads))
                }
            };
            is_id && arguments.is_empty() && target.and_then(simple_name) == Some(class)
        })
}

/// Whether every call on the class, or on a variable of it, is a statement that is named as printing.
fn only_prints(survey: &Survey, class: &str) -> bool {
    let is_of_class = |target: &Expr| {
        let mut variables = survey.variables.iter().filter(|it| simple_name(target) == Some(&it.name.text)).peekable();
        match variables.peek() {
            None => simple_name(target) == Some(class),
            Some(_) => variables.any(|it| {
                matches!(&it.ty.kind, TypeKind::Named { path, .. } if path.last().is_some_and(|it| it.text == class))
            }),
        }
    };
    let prints = survey.statements.iter().filter(|statement| {
        matches!(&statement.kind, StmtKind::Expr(Expr { kind: ExprKind::Call { target: Some(target), name, .. }, .. })
            if PRINTING.contains(&name.text.as_str()) && is_of_class(target))
    });
    let prints = prints.count();
    prints > 0
        && library::classes().all(|it| it.name != class)
        && prints == survey.calls().filter(|(target, ..)| target.is_some_and(is_of_class)).count()
}
