//! Why a file that Doorway could check must still go to a person: it is not in its language, it does not compile, or
//! the method that was checked may not be the one that the course calls.

use super::compiler::Compilers;
use super::rubric::Part;
use super::{Evidence, HandedIn, Student};
use crate::check::{Error, Report};
use crate::java::strict;
use crate::source::{Diagnostic, FileId, Sources, Topic};

/// One student's answer to one part.
pub(super) struct Work<'a> {
    pub part: &'a Part,
    pub student: &'a Student,
    /// The one that is checked.
    pub file: &'a HandedIn,
    pub files: &'a [HandedIn],
}

pub(super) struct Objection {
    /// For the student. It says nothing of any verdict.
    pub reason: String,
    pub error: Error,
}

impl Objection {
    pub fn new(summary: &str, diagnostic: Diagnostic, sources: &Sources) -> Self {
        let error = Error::in_sources(diagnostic, sources);
        Self { reason: format!("{summary}: {error}"), error }
    }
}

/// `evidence` is that of this part alone.
pub(super) fn find(work: &Work, evidence: &[Evidence], compilers: &Compilers) -> Option<Objection> {
    let report = evidence.iter().find_map(|it| if let Evidence::Report(report) = it { Some(report) } else { None })?;
    let sources = &report.subject.sources;
    let language = match work.part.must_compile {
        true => compilers.objection(work, sources),
        false => not_its_language(work, report),
    };
    language.or_else(|| {
        let stub = about(report, Topic::StubPassedOver)?;
        let error = Diagnostic::error("this method is not filled in, and another of its name is");
        let error =
            Diagnostic { span: stub.span, ..error }.with_help("put the code in the method that the course calls");
        Some(Objection::new("Doorway cannot tell which method is meant", error, sources))
    })
}

fn about(report: &Report, topic: Topic) -> Option<&Diagnostic> {
    report.notes.iter().find(|note| note.topic == Some(topic))
}

fn not_its_language(Work { part, file, files, .. }: &Work, report: &Report) -> Option<Objection> {
    let (sources, extension) = (&report.subject.sources, file.name().rsplit_once('.')?.1.to_lowercase());
    if ["c", "cc", "cpp", "cxx"].contains(&extension.as_str()) {
        let is_listing = sources.file(FileId::default()).is_pseudo_code() && !part.allows_notation;
        let error = Diagnostic::error(format!("`{}` can be read only as pseudo-code", file.path));
        return is_listing.then(|| Objection::new("This is not C or C++", error, sources));
    } else if extension != "java" {
        return None;
    }
    let is_own = |path: &str| path == file.path || (!part.supplies(path) && files.iter().any(|it| it.path == path));
    let own: Vec<FileId> = sources.names().zip(0..).filter(|it| is_own(it.0)).map(|it| FileId(it.1)).collect();
    let undeclared = || {
        let mut notes =
            report.notes.iter().filter(|it| it.topic == Some(Topic::UndeclaredName) && !part.allows_notation);
        let span = notes.find_map(|note| note.span.filter(|span| own.contains(&span.file)))?;
        Some(strict::as_notation(&format!("`{}`, with no declaration,", sources.text(span)), span))
    };
    let error = strict::first_departure(sources, &own, part.allows_notation).or_else(undeclared)?;
    Some(Objection::new("This is not Java", error, sources))
}
