//! What is wrong with an input, where, and what to do about it.

use super::Span;

const UNSUPPORTED: &str = "cannot be modelled";

/// An error, a warning or a note. Its strings may quote the user's text unescaped.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Diagnostic {
    pub severity: Severity,
    pub message: String,
    pub span: Option<Span>,
    pub help: Option<String>,
    pub topic: Option<Topic>,
}

/// What a note or a warning is about, where a mark may hang on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Topic {
    /// A wait on memory that the language does not synchronise.
    NoVolatile,
    /// Likewise, but only on the elements of `volatile` arrays.
    VolatileArray,
    RewrittenConstant,
    InferredSection,
    DriverFault,
    /// A name that only the textbook's notation gives a meaning.
    UndeclaredName,
    /// A method was checked in place of an overload that is not filled in.
    StubPassedOver,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Severity {
    Error,
    Warning,
    Note,
}

impl Diagnostic {
    pub fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    pub fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    pub fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message.into())
    }

    /// The refusal of something that is valid in its language.
    pub fn unsupported(what: &str, span: Span, way_round: &str) -> Self {
        Self::error(format!("{what} {UNSUPPORTED}")).at(span).with_help(way_round)
    }

    pub fn is_unsupported(&self) -> bool {
        self.message.ends_with(UNSUPPORTED)
    }

    /// The warning for a condition that is an assignment, whose text this is.
    pub fn assigns_in_condition(text: &str, span: Span) -> Self {
        let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
        Self::warning(format!("the condition `{text}` assigns, and does not compare")).at(span).meaning_equality()
    }

    pub fn meaning_equality(self) -> Self {
        self.with_help("did you mean `==`?")
    }

    pub fn at(self, span: Span) -> Self {
        Self { span: Some(span), ..self }
    }

    pub fn about(self, topic: impl Into<Option<Topic>>) -> Self {
        Self { topic: topic.into(), ..self }
    }

    pub fn with_help(self, help: impl Into<String>) -> Self {
        Self { help: Some(help.into()), ..self }
    }

    /// Adds advice for the case that the "did you mean", if there is one, is wrong.
    pub fn otherwise(self, advice: &str) -> Self {
        let help = self.help.as_ref().map_or_else(|| advice.to_owned(), |guess| format!("{guess} If not, {advice}"));
        self.with_help(help)
    }

    /// Adds "did you mean" if one of `known` is near to `name`.
    pub fn suggesting<'a>(self, name: &str, known: impl IntoIterator<Item = &'a str>) -> Self {
        let wanted = name.to_lowercase();
        let nearest = known
            .into_iter()
            .filter(|&candidate| candidate != name)
            .map(|candidate| (strsim::osa_distance(&wanted, &candidate.to_lowercase()), candidate))
            .filter(|&(distance, _)| distance <= name.chars().count().div_ceil(3).min(3))
            .min();
        match nearest {
            Some((_, candidate)) => self.with_help(format!("did you mean `{candidate}`?")),
            None => self,
        }
    }

    fn new(severity: Severity, message: String) -> Self {
        Self { severity, message, span: None, help: None, topic: None }
    }
}
