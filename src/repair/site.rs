//! One file, with the statements that its threads run and the names that an edit may use there.

use std::ops::Range;

use indexmap::IndexSet;

use super::Edit;
use crate::check::Checked;
use crate::program::{Language, Reach};
use crate::source::token::Kind;
use crate::source::{FileId, Outline, Sources, Span, Statement};

/// A statement with one of these says what is to hold. To change it would be to change the question.
const CLAIMS: [&str; 6] = ["assert", "invariant", "critical", "reading", "doorway", "throw"];
const TRUTH_TYPES: [&str; 6] = ["boolean", "bool", "Boolean", "AtomicBoolean", "atomic_bool", "_Bool"];
const NUMBER_TYPES: [&str; 8] = ["int", "long", "short", "unsigned", "size_t", "Label", "var", "auto"];

pub(crate) struct Site<'a> {
    pub file: FileId,
    pub outline: Outline<'a>,
    pub language: Language,
    /// Whether what the threads compute is their purpose, and not a means of taking turns.
    pub is_program: bool,
    /// Those of the functions that threads run, apart from claims. Those in a counterexample come first.
    pub statements: Vec<Statement>,
    /// The variables that are declared outside any function.
    pub shared: Vec<Variable<'a>>,
    /// Those that a counterexample touches.
    pub suspects: IndexSet<String>,
    sources: &'a Sources,
}

#[derive(Clone)]
pub(crate) struct Variable<'a> {
    pub name: &'a str,
    pub is_truth: bool,
    pub is_array: bool,
    pub declaration: Statement,
}

impl<'a> Site<'a> {
    pub fn all(checked: &'a Checked) -> Vec<Self> {
        let (program, subject) = (&checked.prepared.code.program, &checked.report.subject);
        let workers = program.threads.iter().enumerate().filter(|it| Some(it.0) != program.main_thread());
        let reach = Reach::of_whole_functions(program, workers.map(|it| it.1.body));
        let run: Vec<Span> =
            reach.ops(program).map(|(function, pc, _)| program.function(function).code[pc as usize].span).collect();
        let failures = checked.report.violations().filter(|it| checked.report.requires(it.0));
        let steps: Vec<_> = failures.flat_map(|it| &it.1.trace.steps).collect();
        let registers = steps.iter().flat_map(|step| step.operation.registers());
        let last_name = |register: &str| register.rsplit('.').next()?.split('[').next().map(str::to_owned);
        let suspects: IndexSet<String> = registers.filter_map(last_name).collect();
        let files: IndexSet<FileId> =
            run.iter().map(|span| span.file).filter(|&file| subject.sources.is_users(file)).collect();
        let site = |file| {
            let outline = Outline::of(&subject.sources, file);
            let holds =
                |it: &Statement, span: &Span| outline.span(&it.tokens).contains(Span { end: span.start, ..*span });
            let is_run = |it: &&Statement| !it.has_inner && run.iter().any(|span| holds(it, span));
            let functions: IndexSet<_> =
                outline.statements.iter().filter(is_run).filter_map(|it| it.function).collect();
            let is_claim = |it: &Statement| {
                outline.words(it.head.clone()).any(|word| CLAIMS.iter().any(|claim| word.eq_ignore_ascii_case(claim)))
                    || subject
                        .critical
                        .iter()
                        .any(|span| span.contains(outline.span(&it.head)) || (!it.has_inner && holds(it, span)))
            };
            let own = outline
                .statements
                .iter()
                .filter(|it| it.function.is_some_and(|it| functions.contains(&it)) && !is_claim(it));
            let mut statements: Vec<Statement> = own.cloned().collect();
            statements.sort_by_key(|it| (!steps.iter().any(|step| holds(it, &step.span)), it.tokens.start));
            let (language, is_program, sources) =
                (program.language, subject.runs_as_written() || !subject.has_critical_section, &subject.sources);
            Self {
                file,
                shared: declared(&outline),
                outline,
                language,
                is_program,
                statements,
                suspects: suspects.clone(),
                sources,
            }
        };
        files.into_iter().map(site).collect()
    }

    pub fn line(&self, token: usize) -> usize {
        self.sources.locate(self.outline.tokens[token].span).line
    }

    pub fn variable(&self, name: &str) -> Option<&Variable<'a>> {
        self.shared.iter().find(|it| it.name == name)
    }

    /// The tokens of a statement that are in no statement inside it.
    pub fn own_tokens(&self, statement: &Statement) -> Range<usize> {
        let last = statement.tokens.clone().rfind(|&at| self.outline.word(at) == "while");
        last.filter(|_| self.outline.word(statement.head.start) == "do")
            .map_or(statement.head.clone(), |at| at..statement.tokens.end)
    }

    /// The whole-number parameters and locals of a statement's function, as far as the statement.
    pub fn numbers(&self, statement: &Statement) -> IndexSet<&'a str> {
        let (outline, start) = (&self.outline, statement.function.unwrap_or(0));
        let is_declared = |&at: &usize| {
            let before = outline.word(at.saturating_sub(1));
            let is_index = before == "[" && outline.word(at + 1) == "]";
            let is_named =
                NUMBER_TYPES.contains(&before) || ["∃", "∀", "exists", "forall"].contains(&before) || is_index;
            outline.tokens[at].kind == Kind::Word && is_named && outline.word(at + 1) != "("
        };
        let end = if outline.is_pseudo_code { outline.tokens.len() - 1 } else { statement.tokens.end };
        (start..end).filter(is_declared).map(|at| outline.word(at)).collect()
    }

    pub fn replacing(&self, tokens: Range<usize>, new: &str) -> Edit {
        let (old, line) = (self.outline.written(&tokens), self.line(tokens.start));
        Edit {
            description: format!("on line {line}, change `{old}` to `{new}`"),
            changes: vec![(self.outline.bytes(&tokens), new.to_owned())],
        }
    }

    /// With `keeps_lines`, every other line keeps its number.
    pub fn dropping(&self, statement: &Statement, keeps_lines: bool) -> Edit {
        let (mut bytes, text) = (self.outline.bytes(&statement.tokens), self.outline.text);
        let (before, after) = (self.indent_at(bytes.start), text[bytes.end..].split('\n').next().unwrap_or(""));
        let mut new =
            if statement.list.is_some() || self.outline.is_pseudo_code { String::new() } else { "{}".to_owned() };
        if keeps_lines {
            new.extend(text[bytes.clone()].matches('\n'));
        } else if new.is_empty()
            && self.outline.tokens[statement.tokens.start].starts_line
            && (after.trim().is_empty() || after.trim().starts_with("//"))
        {
            bytes = bytes.start - before.len()..(bytes.end + after.len() + 1).min(text.len());
        }
        Edit {
            changes: vec![(bytes, new)],
            description: format!("remove `{}` from line {}", self.gist(statement), self.line(statement.tokens.start)),
        }
    }

    pub fn swapping(&self, one: &Statement, other: &Statement) -> Edit {
        let [first, second] = [one, other].map(|it| self.line(it.tokens.start));
        let description = match first == second {
            true => format!("on line {first}, swap `{}` and `{}`", self.gist(one), self.gist(other)),
            false => format!("swap the statements on lines {first} and {second}"),
        };
        let (Some(first), Some(second)) = (self.with_remark(one), self.with_remark(other)) else {
            return self.exchanging(&one.tokens, &other.tokens, description);
        };
        let text = |bytes: &Range<usize>| self.outline.text[bytes.clone()].to_owned();
        Edit { changes: vec![(first.clone(), text(&second)), (second, text(&first))], description }
    }

    /// The bytes of a statement that ends its line, with any comment after it.
    fn with_remark(&self, statement: &Statement) -> Option<Range<usize>> {
        let bytes = self.outline.bytes(&statement.tokens);
        let rest = self.outline.text[bytes.end..].split('\n').next()?.trim_end();
        (rest.is_empty() || rest.trim_start().starts_with("//")).then(|| bytes.start..bytes.end + rest.len())
    }

    pub fn exchanging(&self, one: &Range<usize>, other: &Range<usize>, description: String) -> Edit {
        let change = |old, new| (self.outline.bytes(old), self.outline.written(new).to_owned());
        Edit { changes: vec![change(one, other), change(other, one)], description }
    }

    /// `code` as a statement just before or after another, on a line of its own if that has one.
    pub fn inserting(&self, code: &str, beside: &Statement, is_before: bool) -> Edit {
        let (bytes, text) = (self.outline.bytes(&beside.tokens), self.outline.text);
        let rest = text[bytes.end..].split('\n').next().unwrap_or("");
        let starts_line = self.outline.tokens[beside.tokens.start].starts_line || self.outline.is_pseudo_code;
        let indent = self.indent_at(bytes.start);
        let (at, new) = match is_before {
            true if starts_line => (bytes.start, format!("{code}\n{indent}")),
            true => (bytes.start, format!("{code} ")),
            false if starts_line && self.outline.tokens[beside.tokens.end].starts_line && !rest.contains("/*") => {
                (bytes.end + rest.len(), format!("\n{indent}{code}"))
            }
            false => (bytes.end, format!(" {code}")),
        };
        let (side, token) = if is_before { ("before", beside.tokens.start) } else { ("after", beside.tokens.end - 1) };
        Edit { changes: vec![(at..at, new)], description: format!("add `{code}` {side} line {}", self.line(token)) }
    }

    /// Each as a statement that is its own function.
    pub fn empty_functions(&self) -> impl Iterator<Item = Statement> {
        let is_empty = |it: &&Statement| {
            it.function.is_none() && it.tokens.len() == it.head.len() + 2 && self.outline.word(it.head.end) == "{"
        };
        self.outline
            .statements
            .iter()
            .filter(is_empty)
            .map(|it| Statement { function: Some(it.tokens.start), ..it.clone() })
    }

    /// `code` as the body of a function that has none.
    pub fn filling(&self, code: &str, function: &Statement) -> Edit {
        let braces = self.outline.bytes(&(function.head.end..function.tokens.end));
        let (inside, indent) = (&self.outline.text[braces.start + 1..braces.end - 1], self.indent_at(braces.start));
        let new = format!("{}\n{indent}    {code}\n{indent}", inside.trim_end());
        let description = format!("add `{code}` after line {}", self.line(function.head.end));
        Edit { changes: vec![(braces.start + 1..braces.end - 1, new)], description }
    }

    /// The blanks at the start of the line that a byte is on.
    pub fn indent_at(&self, byte: usize) -> &'a str {
        let line = self.outline.text[..byte].rsplit('\n').next().unwrap_or("");
        &line[..line.len() - line.trim_start().len()]
    }

    /// A statement on one line, without any body.
    pub fn gist(&self, statement: &Statement) -> String {
        let tokens = if statement.has_inner { &statement.head } else { &statement.tokens };
        let words = self.outline.written(tokens).split_whitespace().collect::<Vec<_>>().join(" ");
        if statement.has_inner { format!("{words} …") } else { words }
    }
}

fn declared<'a>(outline: &Outline<'a>) -> Vec<Variable<'a>> {
    let mut variables = Vec::new();
    for declaration in
        outline.statements.iter().filter(|it| (it.function.is_none() && !it.has_inner) || outline.is_pseudo_code)
    {
        let words = || outline.words(declaration.tokens.clone());
        let is_typed = words().take(2).any(|word| TRUTH_TYPES.contains(&word) || word.starts_with("int"));
        if (outline.is_pseudo_code && !is_typed)
            || matches!(outline.word(declaration.tokens.start), "import" | "package" | "using")
        {
            continue;
        }
        let (is_truth, mut at) = (words().any(|word| TRUTH_TYPES.contains(&word)), declaration.tokens.start);
        let mut is_value = false;
        while at < declaration.tokens.end {
            let (name, next) = (outline.word(at), outline.word(at + 1));
            let is_named = matches!(next, "=" | ":=" | "←" | ";" | ",")
                || (next == "[" && at > declaration.tokens.start && outline.word(at + 2) != "]");
            if outline.tokens[at].kind == Kind::Word && is_named && !is_value {
                let is_array = next == "[" || outline.words(declaration.tokens.start..at).any(|word| word == "[");
                variables.push(Variable { name, is_truth, is_array, declaration: declaration.clone() });
            }
            is_value = matches!(name, "=" | ":=" | "←") || (is_value && name != ",");
            at = outline.past_brackets(at);
        }
    }
    variables
}
