//! Finds the classes that a file uses in the Java files beside it.

use std::path::Path;

use indexmap::IndexMap;

use super::survey::{Survey, simple_name};
use super::words;
use crate::compile::library::threads::ID_GETTERS;
use crate::compile::symbols::{Found, Outside};
use crate::compile::{Input, Lowered};
use crate::syntax::tree::{ClassKind, File, Member};
use crate::syntax::{self, Diagnostic, Sources};

/// The most files that are searched for a class that has no file of its own name.
const MAX_SEARCHED_FILES: usize = 1000;

pub(super) struct Beside<'i> {
    input: &'i Input,
    /// The Java files, each with its text once that has been read.
    texts: IndexMap<String, Option<Lowered<String>>>,
    trees: IndexMap<String, Lowered<File>>,
}

impl<'i> Beside<'i> {
    pub fn new(input: &'i Input) -> Self {
        let own = Path::new(&input.name).file_name();
        let names = input.neighbours.iter().flat_map(|neighbours| neighbours.names());
        let others = names.filter(|name| name.to_lowercase().ends_with(".java") && own != Some(name.as_ref()));
        Self { input, texts: others.map(|name| (name, None)).collect(), trees: IndexMap::new() }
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
                declared => declared,
            };
            outside.found.extend(found.map(|found| (name, found)));
        }
        outside.found.len() > known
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
        if homes.iter().any(|&name| self.trees.contains_key(name)) {
            homes.retain(|&name| self.trees.contains_key(name));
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
        if !self.trees.contains_key(name) {
            let path = self.path(name);
            let text = self.text(name).map(str::to_owned);
            let tree = text.map(|text| sources.add(path, text)).and_then(|file| syntax::parse(sources, file));
            outside.imports.extend(tree.iter().flat_map(|tree| tree.imports.clone()));
            self.trees.insert(name.to_owned(), tree);
        }
        match &self.trees[name] {
            Ok(tree) => tree.members.iter().find_map(|member| match member {
                Member::Class(it) if it.name.text == class => Some(Found::Class(Box::new(it.clone()))),
                _ => None,
            }),
            Err(error) => Some(Found::Broken(error.clone())),
        }
    }

    fn text(&mut self, name: &str) -> Lowered<&str> {
        let (path, neighbours) = (self.path(name), &self.input.neighbours);
        let text = self.texts[name].get_or_insert_with(|| {
            let bytes = neighbours.as_ref().and_then(|neighbours| neighbours.read(name));
            syntax::decode(&path, &bytes.ok_or_else(|| Diagnostic::error(format!("cannot read `{path}`")))?)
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
