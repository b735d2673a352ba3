//! What to say when a class, or a member that it may have, is not found.

use super::{Symbols, jdk};
use crate::java::library::STANDARD_INTERFACES;
use crate::java::syntax::tree::Name;
use crate::program::ClassId;
use crate::source::Diagnostic;

const PRIMITIVES: [&str; 8] = ["boolean", "int", "long", "double", "char", "byte", "short", "void"];

impl Symbols<'_> {
    pub fn unknown_class(&self, name: &Name) -> Diagnostic {
        let import = self.imports_of(name.span.file).iter().find(|it| !it.is_static && it.names(&name.text));
        self.unknown_class_in(import.map_or(&[], |import| &import.path[..import.path.len() - 1]), name)
    }

    /// Adds to the error for an unknown field or method the missing class that it may be imported from.
    pub fn blame_missing_import(&self, error: Diagnostic, name: &Name) -> Diagnostic {
        let mut imports = self.static_imports(&name.text, name.span.file);
        let Some((path, cause)) = imports.find_map(|path| Some((path, self.imported_class(path).err()?))) else {
            return error;
        };
        let help = cause.help.map(|help| format!("; {help}")).unwrap_or_default();
        error.otherwise(&format!("it may come from `{}`: {}{help}", joined(path, "."), cause.message))
    }

    pub(super) fn unknown_class_in(&self, package: &[Name], name: &Name) -> Diagnostic {
        let text = name.text.as_str();
        if let Some(error) = self.breakage(text) {
            return Diagnostic { span: error.span.or(Some(name.span)), ..error.clone() };
        }
        if jdk::has(text, self.imports_of(name.span.file)) {
            return jdk::refusal(name);
        }
        if !package.is_empty() && text.starts_with(char::is_uppercase) {
            let error = Diagnostic::error(format!("cannot find a class called `{}.{text}`", joined(package, ".")));
            let help = format!("put `{text}.java` beside this file, or in the folder `{}`", joined(package, "/"));
            return error.at(name.span).with_help(help + " under the source root");
        }
        let error = Diagnostic::error(format!("cannot find a class called `{text}`")).at(name.span);
        let advice = format!("declare it in this file, or put `{text}.java` beside this file");
        let classes = self.classes.iter().skip(1).map(|class| class.name);
        match text {
            "bool" => error.with_help("did you mean `boolean`?"),
            _ if text.starts_with(char::is_lowercase) => {
                error.with_help(advice).suggesting(text, classes).suggesting(text, PRIMITIVES)
            }
            _ => error.suggesting(text, classes.chain(["Label"])).otherwise(&advice),
        }
    }

    /// Adds to the error for an unknown member of one of `classes` the missing supertype that may have it.
    pub fn blame_missing_supertype(&self, error: Diagnostic, classes: impl IntoIterator<Item = ClassId>) -> Diagnostic {
        let missing = classes.into_iter().find_map(|class| {
            let may_have_it = |&each: &ClassId| {
                let is_base = each != class && self.bases(class).any(|base| base == each);
                self.class(each).is_missing() && (is_base || !STANDARD_INTERFACES.contains(&self.class(each).name))
            };
            self.ancestors(class).into_iter().find(may_have_it)
        });
        match missing.map(|class| (self.class(class).name, self.imports_of(self.class(class).span.file))) {
            Some((name, imports)) if jdk::has(name, imports) || self.library_class(name).is_some() => {
                error.otherwise(&format!("it may come from Java's `{name}`, which cannot be modelled as a base class"))
            }
            Some((name, _)) => error.otherwise(&format!(
                "it may come from `{name}`, which was not found: put `{name}.java` beside this file"
            )),
            None => error,
        }
    }
}

fn joined(path: &[Name], separator: &str) -> String {
    path.iter().map(|part| part.text.as_str()).collect::<Vec<_>>().join(separator)
}
