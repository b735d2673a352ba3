//! Where a fence might be written in a source, and the source with some written in.

use std::collections::BTreeSet;

use crate::check::Source;
use crate::program::{Language, Program};
use crate::source::{FileId, Sources, Span};

/// Just after a `;`, a `{` or a `}`. Only compiling tells whether a statement can stand there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Place {
    pub file: FileId,
    pub offset: u32,
}

pub(crate) struct Patch {
    pub sources: Sources,
    /// Those at the end of a line first.
    pub places: Vec<Place>,
    statement: &'static str,
    source: Source,
}

impl Patch {
    pub fn new(source: &Source, program: &Program) -> Self {
        let (sources, mut places) = (program.sources.clone(), BTreeSet::new());
        for Span { file, start, .. } in program.functions.iter().flat_map(|it| &it.code).map(|it| it.span) {
            let Some((before, after)) = sources.file(file).text.split_at_checked(start as usize) else { continue };
            let marks = [before.rfind([';', '{', '}']), after.find([';', '{', '}']).map(|at| at + before.len())];
            places.extend(marks.into_iter().flatten().map(|at| Place { file, offset: at as u32 + 1 }));
        }
        let statement = match program.language {
            Language::Notation => "fence();",
            Language::Java => "java.lang.invoke.VarHandle.fullFence();",
            Language::C => "__sync_synchronize();",
        };
        let mut patch = Self { sources, places: Vec::new(), statement, source: source.clone() };
        let mut places = Vec::from_iter(places);
        places.sort_by_key(|&place| !patch.ends_line(place));
        patch.places = places;
        patch
    }

    /// Each fence shares the line before it, so that reports keep the user's line numbers.
    pub fn source_with(&self, places: &[Place]) -> Source {
        let text = |file| self.text_with(file, places, |place| (place.offset as usize, self.statement.to_owned()));
        self.source.with_texts(&self.sources, places.iter().map(|place| (place.file, text(place.file))))
    }

    /// Where the fence at `place` is, in the source with `places`.
    pub fn fence_at(&self, place: Place, places: &[Place]) -> Span {
        let earlier = places.iter().filter(|other| other.file == place.file && other.offset < place.offset).count();
        let start = place.offset + (earlier * self.statement.len()) as u32;
        Span { file: place.file, start, end: start + self.statement.len() as u32 }
    }

    /// A unified diff, with each fence on a line of its own where it can be.
    pub fn diff(&self, places: &[Place]) -> String {
        let of_file = |file: FileId| {
            let (old, new) = (self.sources.file(file), self.text_with(file, places, |place| self.laid_out(place)));
            similar::TextDiff::from_lines(&old.text, &new).unified_diff().header(&old.name, &old.name).to_string()
        };
        places.iter().map(|place| place.file).collect::<BTreeSet<_>>().into_iter().map(of_file).collect()
    }

    pub fn ends_line(&self, place: Place) -> bool {
        let rest = self.around(place).1.trim();
        rest.is_empty() || rest.starts_with("//") || (rest.starts_with("/*") && rest.find("*/") == Some(rest.len() - 2))
    }

    /// The place's line, before it and after it.
    fn around(&self, place: Place) -> (&str, &str) {
        let (before, after) = self.sources.file(place.file).text.split_at(place.offset as usize);
        (before.rsplit('\n').next().unwrap_or(""), after.split('\n').next().unwrap_or(""))
    }

    fn laid_out(&self, place: Place) -> (usize, String) {
        let (before, after) = self.around(place);
        if !self.ends_line(place) {
            return (place.offset as usize, format!(" {}", self.statement));
        }
        let end = place.offset as usize + after.len();
        let next = self.sources.file(place.file).text[end..].lines().find(|line| !line.trim().is_empty());
        let model = next.filter(|_| before.ends_with('{')).unwrap_or(before);
        (end, format!("\n{}{}", &model[..model.len() - model.trim_start().len()], self.statement))
    }

    fn text_with(&self, file: FileId, places: &[Place], insertion: impl Fn(Place) -> (usize, String)) -> String {
        let mut insertions: Vec<_> = places.iter().copied().filter(|place| place.file == file).map(insertion).collect();
        insertions.sort();
        let mut text = self.sources.file(file).text.clone();
        insertions.iter().rev().for_each(|(offset, fence)| text.insert_str(*offset, fence));
        text
    }
}

impl Place {
    pub fn span(self) -> Span {
        Span { file: self.file, start: self.offset, end: self.offset }
    }
}
