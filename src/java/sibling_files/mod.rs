//! Finds the classes that a file uses in the program's other files, as javac does.
//!
//! `scope` knows which packages a name may be in, and `files` which file holds a class of a package.

mod files;
mod scope;
mod setters;
mod stand_ins;

use self::files::{Files, Home};
use crate::java::bare::survey::Survey;
use crate::java::symbols::{Found, Outside};
use crate::java::syntax::tree::{ClassKind, File};
use crate::source::{Input, Sources};

pub(super) struct SiblingFiles<'i> {
    input: &'i Input,
    cache: files::Cache,
}

impl<'i> SiblingFiles<'i> {
    pub fn new(input: &'i Input) -> Self {
        Self { input, cache: files::Cache::default() }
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
