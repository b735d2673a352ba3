//! Edits that end a race on a variable: `volatile`, or one lock round every use of it.

use super::site::Variable;
use super::{Edit, Site};
use crate::program::Language;
use crate::source::Statement;

pub(super) fn all(site: &Site) -> Vec<Edit> {
    // A guard would turn any lock into a correct one, and teach nothing.
    let suspects = site.shared.iter().filter(|it| site.suspects.contains(it.name) && !site.outline.is_pseudo_code);
    suspects.flat_map(|it| [made_volatile(site, it), guarded(site, it).filter(|_| site.is_program)]).flatten().collect()
}

fn made_volatile(site: &Site, variable: &Variable) -> Option<Edit> {
    let word = if site.language == Language::C { "_Atomic" } else { "volatile" };
    let is_modifier = |at: &usize| matches!(site.outline.word(*at), "public" | "private" | "protected" | "static");
    let ty = variable.declaration.tokens.clone().find(|at| !is_modifier(at))?;
    let at = site.outline.bytes(&(ty..ty + 1)).start;
    Some(Edit {
        changes: vec![(at..at, format!("{word} "))],
        description: format!("make `{}` `{word}`", variable.name),
    })
}

fn guarded(site: &Site, variable: &Variable) -> Option<Edit> {
    let outline = &site.outline;
    let uses =
        |it: &&Statement| it.list.is_some() && outline.words(site.own_tokens(it)).any(|word| word == variable.name);
    let mut uses: Vec<&Statement> = site.statements.iter().filter(uses).collect();
    uses.sort_by_key(|it| it.tokens.start);
    uses.dedup_by(|inner, outer| inner.tokens.end <= outer.tokens.end);
    let (name, mut changes) = (variable.name, Vec::new());
    let class =
        (0..variable.declaration.tokens.start).rfind(|&at| outline.word(at) == "class").map(|at| outline.word(at + 1));
    let (open, close, how) = match (site.language, class) {
        (Language::C, _) => {
            let is_cpp = outline.text.contains("<thread>");
            let lock = if is_cpp {
                format!("std::mutex {name}_lock;")
            } else {
                format!("pthread_mutex_t {name}_lock = PTHREAD_MUTEX_INITIALIZER;")
            };
            changes.extend(site.inserting(&lock, &variable.declaration, false).changes);
            changes
                .extend((is_cpp && !outline.text.contains("<mutex>")).then(|| (0..0, "#include <mutex>\n".to_owned())));
            let call = |verb| {
                if is_cpp { format!("{name}_lock.{verb}();") } else { format!("pthread_mutex_{verb}(&{name}_lock);") }
            };
            (call("lock"), call("unlock"), "a mutex")
        }
        (Language::Java, Some(class)) => (format!("synchronized ({class}.class) {{"), "}".to_owned(), "`synchronized`"),
        _ => ("atomic {".to_owned(), "}".to_owned(), "`atomic`"),
    };
    // A read and the write that follows from it belong under one guard.
    for together in uses.chunk_by(|one, next| one.list == next.list) {
        let bytes = outline.bytes(&(together[0].tokens.start..together[together.len() - 1].tokens.end));
        let (code, indent) = (&outline.text[bytes.clone()], site.indent_at(bytes.start));
        let deeper = if close == "}" { "    " } else { "" };
        let new = match code.contains('\n') || close != "}" {
            true => format!("{open}\n{indent}{deeper}{}\n{indent}{close}", code.replace('\n', &format!("\n{deeper}"))),
            false => format!("{open} {code} {close}"),
        };
        changes.push((bytes, new));
    }
    (!uses.is_empty()).then(|| Edit { changes, description: format!("guard each use of `{name}` with {how}") })
}
