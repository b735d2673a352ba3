//! Which class a name means in a file, by its package and its imports (JLS 6.4.1 and 7.5).
//!
//! Where javac would find nothing, a class of that name from another package is taken, unless the file
//! says that it means a different one.

use super::files::{Files, Home};
use crate::java::symbols::{Wanted, jdk, reporting};
use crate::java::syntax::tree::Import;
use crate::source::{Diagnostic, Lowered};

/// `None` leaves the name to the library.
pub(super) fn resolve(files: &mut Files, wanted: &Wanted) -> Lowered<Option<Home>> {
    let Wanted { file, package, name } = wanted;
    if let Some(home) = files.declared_in(*file, name).filter(|_| package.is_empty()) {
        return Ok(Some(home));
    }
    if is_imported_from_jdk(files, wanted) {
        return Ok(None);
    }
    if let Some(home) = files.supplied(name)? {
        return Ok(Some(home));
    }
    if !package.is_empty() {
        return in_named_package(files, package, name);
    }
    let (own, imports) = (files.tree(*file).package.clone(), files.tree(*file).imports.clone());
    for import in imports.iter().filter(|import| import.names(name)) {
        let found = at_path(files, &path_of(import))?;
        // A static import may be of a field or a method.
        if found.is_some() || !import.is_static {
            return Ok(found);
        }
    }
    if let Some(home) = in_package(files, &own, name)? {
        return Ok(Some(home));
    }
    let open: Vec<_> = imports.iter().filter(|it| it.is_wildcard && !jdk::is_package(&it.path)).collect();
    match on_demand(files, &open, name)? {
        None if !jdk::has(name, &imports) => {
            let may_be_elsewhere = open.iter().any(|import| !import.is_static);
            files.find(&own, name, |package| package.is_empty() || !may_be_elsewhere)
        }
        found => Ok(found),
    }
}

/// Whether a name that the program does not declare is surely that of a class of Java's.
pub(super) fn is_of_jdk(files: &Files, wanted: &Wanted) -> bool {
    is_imported_from_jdk(files, wanted) || reporting::is_imported(&wanted.name, &files.tree(wanted.file).imports)
}

fn is_imported_from_jdk(files: &Files, wanted: &Wanted) -> bool {
    let mut imports = files.tree(wanted.file).imports.iter();
    wanted.package.is_empty() && imports.any(|import| import.names(&wanted.name) && jdk::is_package(&import.path))
}

fn on_demand(files: &mut Files, imports: &[&Import], name: &str) -> Lowered<Option<Home>> {
    let mut found: Option<(Home, String)> = None;
    for path in imports.iter().copied().map(path_of) {
        // A broken class matters only if it is used.
        let home = match at_path(files, &path).ok().flatten() {
            Some(class) => files.member_class(&class, name),
            None => in_package(files, &path, name)?,
        };
        match (home, &found) {
            (Some(home), Some((first, other))) if home != *first => {
                let error = Diagnostic::error(format!("`{name}` is in both `{other}` and `{}`", path.join(".")));
                return Err(error.with_help(format!("import the one that you mean, as in `import {other}.{name};`")));
            }
            (Some(home), None) => found = Some((home, path.join("."))),
            _ => {}
        }
    }
    Ok(found.map(|(home, _)| home))
}

/// The class that an import names: a package, a class of it, and any classes inside that.
fn at_path(files: &mut Files, path: &[String]) -> Lowered<Option<Home>> {
    // javac imports nothing from the unnamed package, so that is tried last.
    for length in (1..path.len()).chain([0]) {
        let (package, name, members) = (&path[..length], &path[length], &path[length + 1..]);
        let outermost = match files.supplied(name)? {
            None => in_named_package(files, package, name)?,
            supplied => supplied,
        };
        let member = |outer, name: &String| files.member_class(&outer, name);
        if let Some(home) = outermost.and_then(|outermost| members.iter().try_fold(outermost, member)) {
            return Ok(Some(home));
        }
    }
    Ok(None)
}

fn in_package(files: &mut Files, package: &[String], name: &str) -> Lowered<Option<Home>> {
    files.find(package, name, |declared| declared == package)
}

/// A file that was copied out of its package may have lost its `package` line.
fn in_named_package(files: &mut Files, package: &[String], name: &str) -> Lowered<Option<Home>> {
    // `Outer.Node` is no reason to take a `Node.java`.
    let is_surely_package = package.iter().all(|part| part.starts_with(char::is_lowercase));
    match in_package(files, package, name)? {
        None if is_surely_package && name.starts_with(char::is_uppercase) => {
            files.find(package, name, <[String]>::is_empty)
        }
        found => Ok(found),
    }
}

fn path_of(import: &Import) -> Vec<String> {
    import.path.iter().map(|part| part.text.clone()).collect()
}
