//! Facts about Java files that can be read off their text, with nothing lowered.

use super::survey::Survey;
use super::syntax::{self, tree::*};
use crate::source::{FileId, Sources, Span, lexer};

pub(crate) use super::syntax::package_of;

/// The class after which javac wants the file to be named.
pub(crate) fn public_class(text: &str) -> Option<String> {
    let tokens = lexer::tokenize(text, FileId::default());
    let (mut depth, mut is_public) = (0, false);
    for pair in tokens.windows(2) {
        match pair[0].text {
            "{" => depth += 1,
            "}" => depth -= 1,
            "public" if depth == 0 => is_public = true,
            "class" | "interface" | "enum" | "record" if is_public => return Some(pair[1].text.to_owned()),
            _ => {}
        }
    }
    None
}

/// The code that gives a `ThreadLocal` its first value, with the methods that nothing else calls. Needs the stack
/// that parsing does.
pub(crate) fn thread_local_initialisers(sources: &Sources) -> Vec<Span> {
    let files = (0..sources.names().count() as u32).map(FileId);
    let trees: Vec<File> = files.filter_map(|file| syntax::parse(sources, file).ok()).collect();
    let code = Survey::of_members(trees.iter().flat_map(|tree| &tree.members));
    let extent = |method: &Method| {
        let body = method.body.as_ref()?.as_ref().ok()?;
        Some(method.result.span.to(body.span))
    };
    let suppliers = code.calls().filter(|(_, name, _)| name.text == "withInitial").flat_map(|call| call.2);
    let overrides = code.methods.iter().filter(|it| it.name.text == "initialValue").filter_map(|it| extent(it));
    let mut spans: Vec<Span> = suppliers.map(|it| it.span).chain(overrides).collect();
    let uses: Vec<&Name> = (code.expressions.iter())
        .filter_map(|it| match &it.kind {
            ExprKind::Call { name, .. } | ExprKind::MethodReference { name, .. } => Some(name),
            _ => None,
        })
        .collect();
    let is_helper = |method: &&&Method| {
        let mut uses = uses.iter().filter(|it| it.text == method.name.text).peekable();
        uses.peek().is_some() && uses.all(|it| spans.iter().any(|span| span.contains(it.span)))
    };
    let helpers: Vec<Span> = code.methods.iter().filter(is_helper).filter_map(|it| extent(it)).collect();
    spans.extend(helpers);
    spans
}
