//! Runs the commands that the manual shows. `UPDATE_DOCS=1 cargo test docs` renews their output.
//!
//! Each page runs in an empty folder with a link to `docs`. A block that opens with `file=NAME` after
//! its language is saved there under that name. In a `console` block, each `$` line is run, and must
//! print what follows it. In a `console varies` block it need only run without an error.

use std::fs;
use std::path::Path;
use std::process::Command;

use crate::Ran;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

#[test]
fn the_manual_shows_what_its_commands_print() {
    let docs = fs::read_dir(Path::new(ROOT).join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages =
        docs.filter(|path| path.extension().is_some_and(|it| it == "md")).chain([Path::new(ROOT).join("README.md")]);
    let mut stale = Vec::new();
    for page in pages {
        let text = fs::read_to_string(&page).unwrap();
        let renewed = renew(&text);
        if std::env::var_os("UPDATE_DOCS").is_some() {
            fs::write(&page, renewed).unwrap();
        } else if let Some(pair) =
            text.lines().chain([""]).zip(renewed.lines().chain([""])).find(|(old, new)| old != new)
        {
            stale.push(format!("{}: {pair:?}", page.display()));
        }
    }
    assert!(stale.is_empty(), "{stale:#?}");
}

fn renew(page: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(Path::new(ROOT).join("docs"), folder.path().join("docs")).unwrap();
    let renew_part = |(index, part): (usize, &str)| match part.split_once('\n').filter(|_| index % 2 == 1) {
        Some(("console", block)) => format!("console\n{}", transcript(folder.path(), block)),
        Some(("console varies", block)) => {
            let printed = transcript(folder.path(), block);
            assert!(!printed.contains("error:"), "{printed}");
            part.to_owned()
        }
        Some((opening, block)) => {
            opening.split(" file=").skip(1).for_each(|name| fs::write(folder.path().join(name), block).unwrap());
            part.to_owned()
        }
        None => part.to_owned(),
    };
    page.split("```").enumerate().map(renew_part).collect::<Vec<_>>().join("```")
}

fn transcript(folder: &Path, block: &str) -> String {
    let binaries = Path::new(env!("CARGO_BIN_EXE_doorway")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let run = |command: &str| {
        let mut shell = Command::new("sh");
        shell.args(["-c", command]).current_dir(folder).env("PATH", &path);
        let ran = Ran::from(shell.env_remove("COLUMNS").env_remove("CLICOLOR_FORCE").output().unwrap());
        let untimed = ran.stdout.rsplit_once("\nChecked in ").map_or(&ran.stdout[..], |parts| parts.0);
        // What a slow run shows on standard error depends on the machine.
        format!("$ {command}\n{untimed}{}", if ran.stderr.starts_with("error") { &ran.stderr } else { "" })
    };
    block.lines().filter_map(|line| line.strip_prefix("$ ")).map(run).collect()
}
