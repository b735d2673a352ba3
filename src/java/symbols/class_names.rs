//! Which class a simple or a dotted name means.
//!
//! What lies beyond a file is asked of [`Outside`](super::Outside), which has the answer in the next pass.

use super::{Context, Found, Symbols, TOP, Wanted, jdk};
use crate::java::syntax::tree::{Import, Name};
use crate::program::ClassId;
use crate::source::{FileId, Lowered};

impl<'a> Symbols<'a> {
    /// The class that a simple name means.
    pub fn find_class(&self, name: &Name, from: ClassId) -> Option<ClassId> {
        let declared = self.enclosing(from).find_map(|class| self.member_class(class, name));
        declared.or_else(|| match self.ask_for(&[], name) {
            Some(found) => self.class_of(found, name),
            // A guess lets this pass get further, and so ask for more.
            None => {
                let mut loaded = self.class(TOP).nested.iter().copied();
                let guess = loaded.find(|&it| self.class(it).name == name.text && self.class(it).scope.is_none());
                guess.or_else(|| self.undeclared_class(name))
            }
        })
    }

    /// The class that a dotted name means. Leading parts that are no class are a package.
    pub fn class_at(&self, path: &[Name], context: Context) -> Lowered<ClassId> {
        match self.find_class(&path[0], context.class) {
            Some(class) => self.member_class_at(class, &path[1..]),
            None => self.class_in_package(path),
        }
    }

    /// The classes whose static member of this name may have been imported into the file of `from`.
    pub fn imported_from(&self, name: &str, from: ClassId) -> impl Iterator<Item = ClassId> {
        self.static_imports(name, self.class(from).span.file).filter_map(|path| self.imported_class(path).ok())
    }

    /// The classes in the static imports that may give this name. One that names it comes before a `*`.
    pub(super) fn static_imports(&self, name: &str, file: FileId) -> impl Iterator<Item = &'a [Name]> {
        let imports = self.imports_of(file).iter().filter(|import| import.is_static);
        let single = imports.clone().filter(move |it| it.names(name)).map(|it| &it.path[..it.path.len() - 1]);
        single.chain(imports.filter(|it| it.is_wildcard).map(|it| &it.path[..])).filter(|path| !path.is_empty())
    }

    /// An import starts with a package, even if a class has the same name.
    pub(super) fn imported_class(&self, path: &[Name]) -> Lowered<ClassId> {
        self.class_in_package(path).or_else(|_| self.class_at(path, TOP.into()))
    }

    /// Whether one of the program's own files declares the class.
    pub fn is_of_program(&self, class: ClassId) -> bool {
        let info = self.class(class);
        info.outer.is_some() && self.imports.contains_key(&info.span.file)
    }

    pub(super) fn imports_of(&self, file: FileId) -> &'a [Import] {
        self.imports.get(&file).copied().unwrap_or_default()
    }

    fn class_in_package(&self, path: &[Name]) -> Lowered<ClassId> {
        // For what the program does not declare, only the letter case tells where the package ends.
        let packages = path[..path.len() - 1].iter().take_while(|it| it.text.starts_with(char::is_lowercase)).count();
        let (package, name) = (&path[..packages], &path[packages]);
        if jdk::is_package(package) {
            let class = self.library_class(&name.text).or_else(|| self.missing_class(name));
            return self.member_class_at(class.ok_or_else(|| jdk::refusal(name))?, &path[packages + 1..]);
        }
        let declared = (1..path.len()).find_map(|at| match self.ask_for(&path[..at], &path[at])? {
            found @ Found::Class(_) => Some((self.class_of(found, &path[at])?, at)),
            _ => None,
        });
        let undeclared = || {
            let found = (packages > 0).then(|| self.ask_for(package, name).unwrap_or(&Found::Nothing))?;
            Some((self.class_of(found, name)?, packages))
        };
        let unknown = || if packages == 0 { self.unknown_class(name) } else { self.unknown_class_in(package, name) };
        let (class, at) = declared.or_else(undeclared).ok_or_else(unknown)?;
        self.member_class_at(class, &path[at + 1..])
    }

    fn member_class_at(&self, class: ClassId, path: &[Name]) -> Lowered<ClassId> {
        path.iter()
            .try_fold(class, |class, name| self.member_class(class, name).ok_or_else(|| self.unknown_class(name)))
    }

    /// A file that is not one of the program's own sees none of its classes.
    fn ask_for(&self, package: &[Name], name: &Name) -> Option<&'a Found> {
        let file = name.span.file;
        let Some(outside) = self.outside.filter(|_| self.imports.contains_key(&file)) else {
            return Some(&Found::Nothing);
        };
        let package = package.iter().map(|part| part.text.clone()).collect();
        outside.ask_for(Wanted { file, package, name: name.text.clone() })
    }

    fn class_of(&self, found: &Found, name: &Name) -> Option<ClassId> {
        match *found {
            Found::Class(span) => {
                self.class_ids().find(|&it| self.class(it).tree().is_some_and(|it| it.name.span == span))
            }
            Found::StandIn(class) => self.library_class(class),
            Found::Broken(_) => self.missing_class(name),
            Found::Nothing => self.undeclared_class(name),
        }
    }

    fn undeclared_class(&self, name: &Name) -> Option<ClassId> {
        let (missing, library) = (self.missing_class(name), self.library_class(&name.text));
        // A class that the program extends without declaring it hides the library's, from the program.
        let known = if self.imports.contains_key(&name.span.file) { missing.or(library) } else { library.or(missing) };
        known.or_else(|| self.imported_library_member(name))
    }

    fn missing_class(&self, name: &Name) -> Option<ClassId> {
        self.class_ids().find(|&class| self.class(class).is_missing() && self.class(class).name == name.text)
    }

    /// As `import java.util.Map.Entry;` gives.
    fn imported_library_member(&self, name: &Name) -> Option<ClassId> {
        self.imports_of(name.span.file).iter().filter(|import| jdk::is_package(&import.path)).find_map(|import| {
            let outer = match &import.path[..] {
                [.., outer] if import.is_wildcard => outer,
                [.., outer, _] if import.names(&name.text) => outer,
                _ => return None,
            };
            self.member_class(self.library_class(&outer.text)?, name)
        })
    }
}
