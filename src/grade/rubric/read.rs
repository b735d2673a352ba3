//! Reads a rubric, and finds every mistake in it before any grading starts.

use std::collections::HashSet;
use std::path::Path;

use globset::GlobBuilder;
use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;

use super::policy;
use super::settings::{demand, options};
use super::written::{self, Read, Text, each, mistake, one_of};
use super::{Check, Demand, Part, Rubric};
use crate::check::{BuiltIn, Error, Options, Property, Source};
use crate::grade::{HandedIn, Points};
use crate::program::Primitive;
use crate::source::decode;
use crate::source::{Diagnostic, Sources};

const ALLOWANCES: [(&str, Option<Primitive>); 4] = [
    ("registers", None),
    ("read-modify-write", Some(Primitive::ReadModifyWrite)),
    ("synchronized", Some(Primitive::Monitor)),
    ("library-locks", Some(Primitive::LibraryLock)),
];

impl Rubric {
    pub fn from_file(path: &Path) -> Result<Self, Error> {
        let input = Source::from_file(path)?.input;
        let empty =
            |error: Diagnostic| Error::unplaced(error.with_help("`doorway grade init` writes a rubric to start from"));
        let text = decode(&input.name, &input.bytes).map_err(empty)?;
        let notes = Vec::from_iter(policy::note_on_code_page(&input.name, &input.bytes, &text));
        let mut sources = Sources::default();
        sources.add(input.name, text.clone());
        let mut reader = Reader {
            folder: path.parent().unwrap_or(path),
            rubric: Rubric { notes, ..Rubric::default() },
            requires: Vec::new(),
        };
        reader.read(&text).map_err(|error| Error::in_sources(error, &sources))?;
        Ok(reader.rubric)
    }
}

struct Reader<'a> {
    folder: &'a Path,
    rubric: Rubric,
    /// For each check.
    requires: Vec<Vec<Text>>,
}

impl Reader<'_> {
    fn read(&mut self, text: &str) -> Read<()> {
        let top = written::parse(text)?;
        self.rubric.title = top.title.as_ref().map_or("Locks", |title| title.get_ref()).to_owned();
        if !top.check.is_empty() {
            self.add_part(&top, &top)?;
        }
        for part in &top.part {
            refuse_misshapen(part, &top)?;
            self.add_part(part.get_ref(), &top)?;
        }
        if self.rubric.checks.is_empty() {
            return Err(
                mistake(0..0, "the rubric has no checks").with_help("add a `[[check]]` with a `property` and `points`")
            );
        }
        policy::read(&top, &mut self.rubric)?;
        self.link_requirements()
    }

    fn add_part(&mut self, part: &written::Part, top: &written::Part) -> Read<()> {
        let pattern = |text: &Text| {
            let glob = GlobBuilder::new(text.get_ref().trim()).case_insensitive(true).build();
            glob.map(|glob| glob.compile_matcher()).map_err(|error| mistake(text.span(), error.kind()))
        };
        let allow = [&part.allow, &top.allow].into_iter().find(|allow| allow.is_some());
        let allowance = |text: &Text| one_of(text, &ALLOWANCES, |allowance| allowance.0).map(|allowance| allowance.1);
        let allowed = allow.map(|allow| each(allow).iter().map(allowance).filter_map(Result::transpose).collect());
        let supplied = [&part.supplied, &top.supplied].into_iter().flat_map(each);
        let mut supplied: Vec<HandedIn> = supplied.map(|path| self.file(&path)).collect::<Read<_>>()?;
        // A part's own file comes before the top level's of the same name.
        let mut names = HashSet::new();
        supplied.retain(|file| names.insert(file.path.clone()));
        let breaks = part.breaks.as_ref().map(|lock| self.given_lock(lock, &supplied)).transpose()?;
        for check in &part.check {
            let read = self.check(check, part, top)?;
            self.rubric.checks.push(read);
            self.requires.push(each(&check.get_ref().requires));
        }
        let file = part.file.as_ref().or(top.file.as_ref()).map(pattern).transpose()?;
        let notation = part.notation.as_ref().or(top.notation.as_ref()).filter(|it| *it.get_ref());
        let must_compile = breaks.is_none() && part.compiles.or(top.compiles) == Some(true);
        if let Some(notation) = notation.filter(|_| must_compile) {
            let error = mistake(notation.span(), "no compiler takes the textbook's notation");
            return Err(error.with_help("leave out `notation` or `compiles`"));
        }
        let missing = part.missing.as_ref().or(top.missing.as_ref());
        let missing = missing.map(|text| one_of(text, &["review", "zero"], |word| word)).transpose()?;
        self.rubric.parts.push(Part {
            file,
            allowed: allowed.transpose()?,
            supplied,
            breaks,
            allows_notation: notation.is_some(),
            must_compile,
            is_zero_if_missing: missing == Some("zero"),
            shows_repair: part.repair.or(top.repair) == Some(true),
        });
        Ok(())
    }

    fn file(&mut self, path: &Text) -> Read<HandedIn> {
        let source = Source::from_file(self.folder.join(path.get_ref()));
        let bytes = source.map_err(|error| mistake(path.span(), error.rejection.diagnostic.message))?.input.bytes;
        let relative = Path::new(path.get_ref());
        if !self.rubric.files.iter().any(|known| known == relative) {
            self.rubric.files.push(relative.to_owned());
        }
        Ok(HandedIn { path: relative.file_name().unwrap_or_default().to_string_lossy().into_owned(), bytes })
    }

    fn given_lock(&mut self, name: &Text, supplied: &[HandedIn]) -> Read<Source> {
        match BuiltIn::find(name.get_ref()).filter(|_| !self.folder.join(name.get_ref()).is_file()) {
            Some(algorithm) => Ok(Source::from_text(algorithm.name, algorithm.text)),
            None => Ok(self.file(name)?.as_source(&[], supplied)),
        }
    }

    fn check(&self, check: &toml::Spanned<written::Check>, part: &written::Part, top: &written::Part) -> Read<Check> {
        let (span, check) = (check.span(), check.get_ref());
        let demand = demand(check, span, part)?;
        if !(0.0..=1e6).contains(check.points.get_ref()) {
            return Err(mistake(check.points.span(), "points are a number from 0 to a million"));
        }
        let options = options(check, part, top)?;
        Ok(Check {
            name: self.name(check, part, &options)?,
            points: Points::of(*check.points.get_ref()),
            visibility: check.visibility,
            part: self.rubric.parts.len(),
            options,
            demands: vec![demand],
            requires: Vec::new(),
            accepts_bounded: check.accept_bounded,
        })
    }

    /// Without a name of its own, a check is called after its property, and what sets it apart.
    fn name(&self, check: &written::Check, part: &written::Part, options: &Options) -> Read<String> {
        let is_free = |name: &String| {
            self.rubric.checks.iter().all(|other| other.name != *name)
                && !["", "student", "id", "score", "max_score", "status"].contains(&name.trim())
        };
        if let Some(name) = &check.name {
            return Some(name.get_ref().clone())
                .filter(is_free)
                .ok_or_else(|| mistake(name.span(), "this name is taken"));
        }
        let owner = part.name.as_ref().map(|name| format!("{}: ", name.get_ref())).unwrap_or_default();
        let plain = format!("{owner}{}", check.property.get_ref());
        let threads = options.reading.threads.map(|threads| format!("{threads} threads"));
        let model =
            [&check.memory, &check.registers, &check.reads].into_iter().flatten().map(|text| text.get_ref().clone());
        let details: Vec<String> = threads.into_iter().chain(model).collect();
        let detailed = (!details.is_empty()).then(|| format!("{plain} ({})", details.join(", ")));
        let numbered = (2..).map(|number| format!("{plain} {number}"));
        Ok([plain.clone()].into_iter().chain(detailed).chain(numbered).find(is_free).unwrap_or_default())
    }

    /// A requirement is another check by name, or else a property under the check's own model.
    fn link_requirements(&mut self) -> Read<()> {
        let mut graph = DiGraphMap::<usize, ()>::new();
        for (index, text) in
            self.requires.iter().enumerate().flat_map(|(index, all)| all.iter().map(move |it| (index, it)))
        {
            let checks = &mut self.rubric.checks;
            let property = Property::called(text.get_ref());
            let is_lock = self.rubric.parts[checks[index].part].breaks.is_none();
            let is_meant = |other: &Check| {
                other.name == *text.get_ref() && (property.is_none() || other.part == checks[index].part)
            };
            match (checks.iter().position(is_meant).filter(|&other| other != index || property.is_none()), property) {
                (Some(other), _) => {
                    checks[index].requires.push(other);
                    graph.add_edge(index, other, ());
                }
                (None, Some(property)) if is_lock => checks[index].demands.push(Demand::Holds(property)),
                _ => {
                    let known = checks
                        .iter()
                        .map(|check| check.name.as_str())
                        .chain(Property::names().map(|name| -> &str { name }));
                    let error = mistake(text.span(), format!("there is no check called `{}`", text.get_ref()));
                    return Err(error.suggesting(text.get_ref(), known));
                }
            }
            toposort(&graph, None).map_err(|_| mistake(text.span(), "these checks require one another"))?;
        }
        Ok(())
    }
}

fn refuse_misshapen(part: &toml::Spanned<written::Part>, top: &written::Part) -> Read<()> {
    let (span, part) = (part.span(), part.get_ref());
    let has_siblings = top.part.len() > 1 || !top.check.is_empty();
    if part.check.is_empty() {
        Err(mistake(span, "this part has no checks").with_help("write them as `[[part.check]]`"))
    } else if let Some(span) = part.title.as_ref().map(Text::span).or(part.part.first().map(|it| it.span())) {
        Err(mistake(span, "only the top level has a title or parts").with_help("a part has a `name`"))
    } else if let Some(span) = policy::place_in(part) {
        Err(mistake(span, "this is about the whole submission").with_help("move it above the first `[[part]]`"))
    } else if part.file.is_none() && top.file.is_none() && has_siblings {
        Err(mistake(span, "this part does not say which file it is about").with_help("add `file = \"…\"`"))
    } else {
        Ok(())
    }
}
