//! Finds the classes that a file uses in the program's other files, as javac does.
//!
//! `scope` knows which packages a name may be in, and `files` which file holds a class of a package.

mod files;
mod scope;
mod setters;
mod stand_ins;

pub(super) use self::files::stem;
use self::files::{Files, Home};
use crate::java::library::written::words;
use crate::java::survey::Survey;
use crate::java::symbols::{Found, Outside};
use crate::java::syntax::tree::{ClassKind, File};
use crate::source::{Diagnostic, Input, Lowered, Sources, Span};

pub(super) struct SiblingFiles<'i> {
    input: &'i Input,
    cache: files::Cache,
}

impl<'i> SiblingFiles<'i> {
    pub fn new(input: &'i Input) -> Self {
        Self { input, cache: files::Cache::default() }
    }

    /// The files beside the main one that pass `test` and use one of `classes`, themselves or through one other file.
    pub fn users(
        &mut self,
        sources: &mut Sources,
        main: &File,
        classes: &[&str],
        test: impl Fn(&str) -> bool,
    ) -> Vec<String> {
        let mut files = Files::new(self.input, &mut self.cache, sources, main);
        let paths = files.near_main_file();
        let mut mentioning = |names: &[&str], test: &dyn Fn(&str) -> bool| {
            let uses = |text: &str| {
                words(text).any(|word| names.contains(&word))
                    && !classes.iter().any(|class| files::declares_at_top_level(text, class))
            };
            paths
                .iter()
                .filter(|path| files.text(path).is_ok_and(|text| uses(text) && test(text)))
                .cloned()
                .collect::<Vec<_>>()
        };
        let (direct, helpers) = (mentioning(classes, &test), mentioning(classes, &|_| true));
        let indirect = mentioning(&helpers.iter().map(|path| stem(path)).collect::<Vec<_>>(), &test);
        direct.into_iter().chain(indirect).collect::<indexmap::IndexSet<_>>().into_iter().collect()
    }

    /// Makes a class of a file, or of this text in its place, a part of the program. Gives the place of its name.
    pub fn load(
        &mut self,
        sources: &mut Sources,
        main: &File,
        (path, text): (&str, Option<&str>),
        class: &str,
        outside: &mut Outside,
    ) -> Lowered<Span> {
        let mut files = Files::new(self.input, &mut self.cache, sources, main);
        text.into_iter().for_each(|text| files.invent(path, text));
        let home = files.class_in(path, class)?;
        let home = home.ok_or_else(|| Diagnostic::error(format!("`{path}` has no class called `{class}`")))?;
        files.load(&home, outside);
        Ok(home.class)
    }

    /// Looks for the classes that the last pass asked for. Says whether another pass would differ.
    pub fn supply(&mut self, sources: &mut Sources, main: &File, outside: &mut Outside) -> bool {
        let mut files = Files::new(self.input, &mut self.cache, sources, main);
        let (mut answers, mut differs) = (Vec::new(), false);
        for wanted in outside.take_wanted() {
            // The last pass guessed that it was any class of this name.
            differs |= main.classes().chain(outside.classes()).any(|class| class.name.text == wanted.name);
            answers.push((scope::resolve(&mut files, &wanted), wanted));
        }
        let setters = outside.take_open_fields();
        let known = outside.classes().count();
        let mut missing = Vec::new();
        let casts = thread_casts(main, outside);
        for (answer, wanted) in answers {
            let found = match answer {
                Ok(Some(home)) if casts.contains(&wanted.name) && is_interface(&files, &home) => {
                    Found::StandIn("Thread")
                }
                Ok(Some(home)) => files.load(&home, outside),
                Ok(None) if scope::is_of_jdk(&files, &wanted) => Found::Nothing,
                Ok(None) => {
                    missing.push(wanted);
                    continue;
                }
                Err(error) => Found::Broken(error),
            };
            differs |= !matches!(found, Found::Nothing);
            outside.answer(wanted, found);
        }
        let code = survey(main, outside);
        let stand_ins: Vec<_> = missing.iter().map(|wanted| stand_ins::for_missing(&code, &wanted.name)).collect();
        for (wanted, stand_in) in missing.into_iter().zip(stand_ins) {
            differs |= stand_in.is_some();
            outside.answer(wanted, stand_in.map_or(Found::Nothing, Found::StandIn));
        }
        for (class, field) in setters {
            setters::load(&mut files, (&class, &field), outside);
        }
        differs || outside.classes().count() > known
    }
}

fn survey<'a>(main: &'a File, outside: &'a Outside) -> Survey<'a> {
    let mut survey = Survey::of_members(main.members.iter().chain(outside.members()));
    main.threads.iter().for_each(|thread| survey.add_block(&thread.body));
    survey
}

/// The names of the classes that the running thread is cast to.
fn thread_casts(main: &File, outside: &Outside) -> Vec<String> {
    survey(main, outside).thread_casts().filter_map(|path| Some(path.last()?.text.clone())).collect()
}

/// Whether it is an interface at the top level of another file.
fn is_interface(files: &Files, home: &Home) -> bool {
    !home.is_in_main_file() && home.class == home.outermost && matches!(files.class(home).kind, ClassKind::Interface)
}
