//! Compiles Java, with no annotation processors and no classes but the hand-in's and the JDK's.

use std::path::Path;
use std::{fs, io};

use super::{Complaint, Staged, first_error, limits, plain_path, write_all};
use crate::grade::objections::Work;
use crate::java::outline::{package_of, public_class};

const OPTIONS: &str = "-proc:none -nowarn -Xmaxerrs 1 -encoding UTF-8 -d classes -classpath classes -J-Xmx256m \
                       -J-XX:MaxMetaspaceSize=128m -J-XX:+UseSerialGC -J-XX:TieredStopAtLevel=1 -J-XX:-UsePerfData \
                       -J-Duser.language=en";

pub(super) fn try_out(folder: &Path) -> io::Result<()> {
    fs::write(folder.join("Empty.java"), "class Empty {}")?;
    let outcome = javac(folder, vec!["Empty.java".to_owned()])?;
    if outcome.is_success { Ok(()) } else { Err(io::Error::other(outcome.output.trim().to_owned())) }
}

/// Compiles the folder of the file that is checked and the files that it needs. The rest are there to be found.
pub(super) fn compile(
    folder: &Path,
    work: &Work,
    copies: &mut Vec<Staged>,
    is_needed: impl Fn(&Staged) -> bool,
) -> io::Result<Option<Complaint>> {
    let is_named = |copy: &Staged| copy.is_supplied || copy.original.folder() == work.file.folder() || is_needed(copy);
    copies.retain(|copy| copy.original.name() != "module-info.java");
    copies.sort_by_key(|copy| !is_named(copy));
    for (index, copy) in copies.iter_mut().enumerate() {
        // With a file a student, the name is the course's doing.
        let class = (copy.original.stem() == work.student.name).then(|| public_class(&copy.text)).flatten();
        let name = class.as_deref().unwrap_or(copy.original.stem());
        // javac finds a class by its package, whatever folder the student kept it in.
        let package: String = package_of(&copy.text).iter().map(|part| format!("{part}/")).collect();
        let root = if is_named(copy) { index.to_string() } else { "rest".to_owned() };
        copy.path = plain_path(&format!("{root}/{package}{name}.java"));
    }
    write_all(folder, copies)?;
    let named = copies.iter().filter(|copy| is_named(copy)).map(|copy| copy.path.clone());
    let outcome = javac(folder, ["-sourcepath", "src/rest"].map(str::to_owned).into_iter().chain(named).collect())?;
    Ok((!outcome.is_success).then(|| first_error(&outcome.output, copies)))
}

fn javac(folder: &Path, arguments: Vec<String>) -> io::Result<limits::Outcome> {
    fs::create_dir(folder.join("classes"))?;
    limits::run(
        "javac",
        &OPTIONS.split_whitespace().map(str::to_owned).chain(arguments).collect::<Vec<_>>(),
        folder,
        None,
    )
}
