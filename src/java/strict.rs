//! What Doorway reads in a `.java` file, or passes over, that a Java compiler would not take.
//!
//! This is no compiler: it finds the textbook's notation, syntax errors in code that never runs, and little else.

use super::survey::{Survey, simple_name};
use super::syntax::{self, tree::*};
use crate::source::token::{Kind, Token};
use crate::source::{Diagnostic, FileId, Sources, Span, lexer};

/// The functions that the notation gives to a `.java` file.
const FUNCTIONS: [&str; 6] = ["max", "min", "any", "fence", "doorway", "critical"];

/// The first such thing in one of `files`. Needs the stack that parsing does.
pub(crate) fn first_departure(sources: &Sources, files: &[FileId], allows_notation: bool) -> Option<Diagnostic> {
    let all = (0..sources.names().count() as u32).map(FileId);
    let trees: Vec<_> = all.map(|file| syntax::parse(sources, file)).collect();
    let program = Survey::of_members(trees.iter().flatten().flat_map(|tree| &tree.members));
    let has_label_class = sources.texts().any(|text| declares_label(&lexer::tokenize(text, FileId::default())));
    files.iter().find_map(|&file| {
        let tree = match &trees[file.0 as usize] {
            Ok(tree) => tree,
            // It was checked, so it was read as pseudo-code.
            Err(error) => return (!allows_notation).then(|| error.clone()),
        };
        let (code, tokens) = (Survey::of_members(&tree.members), lexer::tokenize(&sources.file(file).text, file));
        let label = tokens.iter().find(|it| it.text == "Label" && !has_label_class && is_type(&code, it.span));
        let forms = at_top_level(tree)
            .into_iter()
            .chain(in_code(&code))
            .chain(undeclared_calls(tree, &code, &program))
            .chain(respelt(sources, &tokens))
            .chain(label.map(|it| (it.span, "`Label` as a number".to_owned())));
        let notation = forms.min().filter(|_| !allows_notation).map(|(span, what)| as_notation(&what, span));
        let mistake = || syntax_error(&code).or_else(|| uncaught_sleep(sources, &code).filter(|_| !allows_notation));
        notation.or_else(mistake)
    })
}

pub(crate) fn as_notation(what: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("{what} is the textbook's notation")).at(span)
}

fn syntax_error(code: &Survey) -> Option<Diagnostic> {
    let errors = code.methods.iter().filter_map(|method| method.body.as_ref()?.as_ref().err());
    errors.into_iter().find(|error| !error.is_unsupported()).cloned()
}

fn at_top_level(file: &File) -> Vec<(Span, String)> {
    let members = file.members.iter().filter_map(|member| match member {
        Member::Field(Variable { name, .. }) | Member::Method(Method { name, .. }) => Some(name.span),
        Member::Initializer { body, .. } => Some(body.span),
        Member::Class(_) => None,
    });
    let blocks = file.threads.iter().map(|it| it.span).chain(file.finally.iter().map(|it| it.span));
    let spans = members.chain(blocks).chain(file.invariants.iter().map(|it| it.span));
    spans.map(|span| (span, "code outside a class".to_owned())).collect()
}

fn in_code(code: &Survey) -> Vec<(Span, String)> {
    let statements = code.statements.iter().filter_map(|it| match it.kind {
        StmtKind::Await(_) => Some((it.span, "`await`")),
        StmtKind::Atomic(_) => Some((it.span, "`atomic`")),
        StmtKind::Goto(_) => Some((it.span, "`goto`")),
        _ => None,
    });
    let expressions = code.expressions.iter().filter_map(|it| match it.kind {
        ExprKind::Quantified { .. } => Some((it.span, "a quantifier")),
        ExprKind::Tuple(_) => Some((it.span, "a pair in parentheses")),
        ExprKind::Range { .. } | ExprKind::Ellipsis { .. } => Some((it.span, "a range of values")),
        _ => None,
    });
    let variables = code.variables.iter().filter_map(|it| match it.modifiers.registers {
        Some((_, span)) => Some((span, "a kind of register")),
        None => it.lengths.first().map(|length| (length.span, "a length after an array's name")),
    });
    statements.chain(expressions).chain(variables).map(|(span, what)| (span, what.to_owned())).collect()
}

fn undeclared_calls(file: &File, code: &Survey, program: &Survey) -> Vec<(Span, String)> {
    let is_declared = |name: &str| {
        program.methods.iter().any(|method| method.name.text == name)
            || file.imports.iter().any(|import| import.is_static && (import.is_wildcard || import.names(name)))
    };
    let calls = code.calls().filter(|(target, name, _)| {
        target.is_none() && FUNCTIONS.contains(&name.text.as_str()) && !is_declared(&name.text)
    });
    calls.map(|(_, name, _)| (name.span, format!("`{}`, with no such method,", name.text))).collect()
}

/// Signs and quotation marks as a PDF has them.
fn respelt(sources: &Sources, tokens: &[Token]) -> Option<(Span, String)> {
    tokens.iter().find_map(|token| {
        let written = sources.text(token.span);
        let sign = match token.kind {
            Kind::Symbol if written != token.text => written,
            Kind::Char | Kind::String => &written[..written.chars().next().filter(|it| !it.is_ascii())?.len_utf8()],
            _ => return None,
        };
        Some((token.span, format!("`{sign}`")))
    })
}

/// As a class, by an import, or as a type parameter.
fn declares_label(tokens: &[Token]) -> bool {
    let declares = |word| matches!(word, "class" | "interface" | "enum" | "record" | "." | "<");
    tokens.windows(2).any(|pair| pair[1].text == "Label" && declares(pair[0].text))
}

fn is_type(code: &Survey, span: Span) -> bool {
    code.variables.iter().any(|variable| variable.ty.span.contains(span))
}

/// A `Thread.sleep` in a method with neither a `try` round it nor a `throws`.
fn uncaught_sleep(sources: &Sources, code: &Survey) -> Option<Diagnostic> {
    let is_sleep =
        |target: Option<&Expr>, name: &Name| name.text == "sleep" && target.and_then(simple_name) == Some("Thread");
    let call = code.calls().filter(|(target, name, _)| is_sleep(*target, name)).map(|it| it.1.span).find(|&call| {
        let is_tried = code.statements.iter().any(|it| {
            matches!(&it.kind, StmtKind::Try { body, catches, .. } if !catches.is_empty() && body.span.contains(call))
        });
        // A lambda may be a `Callable`, which throws what it likes.
        let is_in_lambda =
            code.expressions.iter().any(|it| matches!(it.kind, ExprKind::Lambda { .. }) && it.span.contains(call));
        let may_throw = code.methods.iter().any(|method| match &method.body {
            Some(Ok(body)) if body.span.contains(call) => {
                sources.text(Span { end: body.span.start, ..method.name.span }).contains("throws")
            }
            _ => false,
        });
        !(is_tried || is_in_lambda || may_throw)
    })?;
    let error =
        Diagnostic::error("`Thread.sleep` may throw an `InterruptedException`, and nothing catches or declares it");
    Some(error.at(call))
}
