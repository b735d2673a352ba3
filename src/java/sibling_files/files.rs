//! Finds the file that declares a class of a package. A file is read and parsed once, when it is first needed.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};

use crate::java::symbols::{Found, Outside};
use crate::java::syntax::{self, tree};
use crate::source::{self, Diagnostic, FileId, Input, Lowered, Sources, Span};

/// The most files of one folder that are searched for a class that has no file of its own name.
const MAX_SEARCHED_FILES: usize = 1000;

/// What is kept from one pass to the next.
#[derive(Default)]
pub(super) struct Cache {
    search_paths: IndexMap<Vec<String>, Vec<Vec<String>>>,
    texts: IndexMap<String, Lowered<String>>,
    packages: IndexMap<String, Vec<String>>,
    parsed: IndexMap<String, Lowered<FileId>>,
    trees: IndexMap<FileId, tree::File>,
    /// The files that classes have been taken from.
    in_use: IndexSet<String>,
}

pub(super) struct Files<'f> {
    input: &'f Input,
    cache: &'f mut Cache,
    sources: &'f mut Sources,
    pub main: &'f tree::File,
}

/// A class, and the top-level class that it is or lies in, each as the place of its name.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Home {
    pub class: Span,
    pub outermost: Span,
}

impl Home {
    fn of(class: &tree::Class) -> Self {
        Self { class: class.name.span, outermost: class.name.span }
    }

    pub fn is_in_main_file(&self) -> bool {
        self.class.file == FileId::default()
    }
}

impl<'f> Files<'f> {
    pub fn new(input: &'f Input, cache: &'f mut Cache, sources: &'f mut Sources, main: &'f tree::File) -> Self {
        Self { input, cache, sources, main }
    }

    pub fn tree(&self, file: FileId) -> &tree::File {
        self.cache.trees.get(&file).unwrap_or(self.main)
    }

    pub fn declared_in(&self, file: FileId, class: &str) -> Option<Home> {
        self.tree(file).classes().find(|it| it.name.text == class).map(Home::of)
    }

    pub fn class(&self, home: &Home) -> &tree::Class {
        let mut classes: Vec<_> = self.tree(home.class.file).classes().collect();
        loop {
            match classes.pop().expect("a home is made from a class of its file") {
                class if class.name.span == home.class => return class,
                class => classes.extend(class.classes()),
            }
        }
    }

    pub fn member_class(&self, outer: &Home, name: &str) -> Option<Home> {
        let member = self.class(outer).classes().find(|it| it.name.text == name)?;
        Some(Home { class: member.name.span, ..*outer })
    }

    /// Makes the class a part of the program.
    pub fn load(&mut self, home: &Home, outside: &mut Outside) -> Found {
        if !home.is_in_main_file() {
            self.cache.in_use.insert(self.sources.file(home.class.file).name.clone());
            outside.add(self.class(&Home { class: home.outermost, ..*home }), &self.tree(home.class.file).imports);
        }
        Found::Class(home.class)
    }

    /// The class of this name that a course gives out, in whatever package, unless the main file has its own.
    pub fn supplied(&mut self, class: &str) -> Lowered<Option<Home>> {
        let mut paths = self.input.neighbours.iter().flat_map(|neighbours| neighbours.supplied());
        let Some(path) = paths.find(|path| is_java(path) && stem(path) == class) else { return Ok(None) };
        self.declared_in(FileId::default(), class).map_or_else(|| self.class_in(&path, class), |own| Ok(Some(own)))
    }

    /// Looks where the files of `package` may be, for a class whose file declares a package that `fits`.
    pub fn find(&mut self, package: &[String], class: &str, fits: impl Fn(&[String]) -> bool) -> Lowered<Option<Home>> {
        if let Some(home) = self.declared_in(FileId::default(), class).filter(|_| fits(&self.main.package)) {
            return Ok(Some(home));
        }
        for paths in self.search_path(package) {
            let named = paths.iter().filter(|path| stem(path) == class).collect();
            if let Some(home) = self.class_in_one_of(named, class, &fits)? {
                return Ok(Some(home));
            }
            let mut others: Vec<_> = paths.iter().take(MAX_SEARCHED_FILES).collect();
            others.retain(|path| self.text(path).is_ok_and(|text| declares_at_top_level(text, class)));
            if let Some(home) = self.class_in_one_of(others, class, &fits)? {
                return Ok(Some(home));
            }
        }
        Ok(None)
    }

    pub fn near_main_file(&mut self) -> Vec<String> {
        self.search_path(&self.main.package).into_iter().flatten().take(MAX_SEARCHED_FILES).collect()
    }

    pub fn class_in(&mut self, path: &str, class: &str) -> Lowered<Option<Home>> {
        if !self.cache.parsed.contains_key(path) {
            let parsed = self.parse(path);
            self.cache.parsed.insert(path.to_owned(), parsed);
        }
        Ok(self.declared_in(self.cache.parsed[path].clone()?, class))
    }

    pub fn invent(&mut self, path: &str, text: &str) {
        self.cache.texts.insert(path.to_owned(), Ok(text.to_owned()));
    }

    pub fn text(&mut self, path: &str) -> Lowered<&str> {
        if !self.cache.texts.contains_key(path) {
            let neighbours = self.input.neighbours.as_ref().expect("a path comes from the neighbours");
            let bytes = neighbours.read(&self.main.package, path);
            let bytes = bytes.map_err(|reason| Diagnostic::error(format!("cannot read `{path}`: {reason}")));
            self.cache.texts.insert(path.to_owned(), bytes.and_then(|bytes| source::decode(path, &bytes)));
        }
        self.cache.texts[path].as_deref().map_err(Clone::clone)
    }

    fn class_in_one_of(
        &mut self,
        mut paths: Vec<&String>,
        class: &str,
        fits: impl Fn(&[String]) -> bool,
    ) -> Lowered<Option<Home>> {
        // A file that cannot be read may be of any package.
        paths.retain(|path| self.package(path).is_none_or(&fits));
        // A file that is in use already is a part of this program; the others may be other programs.
        if paths.iter().any(|&path| self.cache.in_use.contains(path)) {
            paths.retain(|&path| self.cache.in_use.contains(path));
        }
        let text = |path: &str| self.cache.texts[path].as_ref().ok();
        let Some(first) = paths.first() else { return Ok(None) };
        if let Some(other) = paths.iter().find(|other| text(other) != text(first)) {
            let folder = Path::new(&self.input.name).parent().unwrap_or(Path::new(""));
            let [one, other] = [first, other].map(Path::new).map(|it| it.strip_prefix(folder).unwrap_or(it).display());
            let error = Diagnostic::error(format!("`{class}` is declared in both {one} and {other}"));
            return Err(error.with_help("keep each program in a folder of its own"));
        }
        self.class_in(first, class)
    }

    fn search_path(&mut self, package: &[String]) -> Vec<Vec<String>> {
        let (input, own) = (self.input, &self.main.package);
        let list = || {
            let mut groups = input.neighbours.as_ref().map(|it| it.search_path(own, package)).unwrap_or_default();
            let is_wanted = |path: &String| is_java(path) && Path::new(path) != Path::new(&input.name);
            groups.iter_mut().for_each(|paths| paths.retain(is_wanted));
            groups
        };
        self.cache.search_paths.entry(package.to_vec()).or_insert_with(list).clone()
    }

    fn package(&mut self, path: &str) -> Option<&[String]> {
        if !self.cache.packages.contains_key(path) {
            let package = syntax::package_of(self.text(path).ok()?);
            self.cache.packages.insert(path.to_owned(), package);
        }
        Some(&self.cache.packages[path])
    }

    fn parse(&mut self, path: &str) -> Lowered<FileId> {
        let text = self.text(path)?.to_owned();
        let file = self.sources.add(path.to_owned(), text);
        self.cache.trees.insert(file, syntax::parse(self.sources, file)?);
        Ok(file)
    }
}

pub(in crate::java) fn stem(path: &str) -> &str {
    Path::new(path).file_stem().and_then(|stem| stem.to_str()).unwrap_or_default()
}

fn is_java(path: &str) -> bool {
    path.to_lowercase().ends_with(".java")
}

/// Goes by the text, so that it also tells of a file that does not parse.
pub(super) fn declares_at_top_level(text: &str, class: &str) -> bool {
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
