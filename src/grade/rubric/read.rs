//! Reads a rubric, and finds every mistake in it before any grading starts.

use std::ops::{Range, RangeInclusive};
use std::path::Path;

use globset::GlobBuilder;
use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;

use super::written::{self, Number, Text, each};
use super::{Check, Demand, Part, Rubric};
use crate::check::{BuiltIn, Error, Options, Property, Source};
use crate::compile::{MAX_THREADS, Primitive, Reading};
use crate::grade::{HandedIn, Points};
use crate::machine::{MAX_BUFFER, Memory, Registers};
use crate::syntax::{self, Diagnostic, FileId, Sources, Span};

/// With the memory that goes with it, this fits Gradescope's smallest machine.
const DEFAULT_STATES: i64 = 2_000_000;
const BYTES_PER_STATE: u64 = 100;
const LEAST_MEMORY: u64 = 200 << 20;

const ALLOWANCES: [(&str, Option<Primitive>); 4] = [
    ("registers", None),
    ("read-modify-write", Some(Primitive::ReadModifyWrite)),
    ("synchronized", Some(Primitive::Monitor)),
    ("library-locks", Some(Primitive::LibraryLock)),
];

type Read<T> = Result<T, Diagnostic>;

impl Rubric {
    pub fn from_file(path: &Path) -> Result<Self, Error> {
        let input = Source::from_file(path)?.input;
        let empty =
            |error: Diagnostic| Error::unplaced(error.with_help("`doorway grade init` writes a rubric to start from"));
        let text = syntax::decode(&input.name, &input.bytes).map_err(empty)?;
        let mut sources = Sources::default();
        sources.add(input.name, text.clone());
        let mut reader =
            Reader { folder: path.parent().unwrap_or(path), rubric: Rubric::default(), requires: Vec::new() };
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
        let top: written::Part =
            toml::from_str(text).map_err(|it| mistake(it.span().unwrap_or_default(), it.message()))?;
        self.rubric.title = top.title.as_ref().map_or("Locks", |title| title.get_ref()).to_owned();
        if !top.check.is_empty() {
            self.add_part(&top, &top)?;
        }
        for part in &top.part {
            let (span, part) = (part.span(), part.get_ref());
            if part.check.is_empty() {
                return Err(mistake(span, "this part has no checks").with_help("write them as `[[part.check]]`"));
            } else if let Some(span) = part.title.as_ref().map(Text::span).or(part.part.first().map(|it| it.span())) {
                return Err(mistake(span, "only the top level has a title or parts").with_help("a part has a `name`"));
            } else if part.file.is_none()
                && top.file.is_none()
                && top.part.len() + usize::from(!top.check.is_empty()) > 1
            {
                return Err(
                    mistake(span, "this part does not say which file it is about").with_help("add `file = \"…\"`")
                );
            }
            self.add_part(part, &top)?;
        }
        if self.rubric.checks.is_empty() {
            return Err(
                mistake(0..0, "the rubric has no checks").with_help("add a `[[check]]` with a `property` and `points`")
            );
        }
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
        let supplied: Vec<HandedIn> = supplied.map(|path| self.file(&path)).collect::<Read<_>>()?;
        let breaks = part.breaks.as_ref().map(|lock| self.given_lock(lock, &supplied)).transpose()?;
        for check in &part.check {
            let read = self.check(check, part, top)?;
            self.rubric.checks.push(read);
            self.requires.push(each(&check.get_ref().requires));
        }
        let file = part.file.as_ref().or(top.file.as_ref()).map(pattern).transpose()?;
        self.rubric.parts.push(Part { file, allowed: allowed.transpose()?, supplied, breaks });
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
            None => Ok(crate::grade::choice::source_among(&self.file(name)?, &[], supplied)),
        }
    }

    fn check(&self, check: &toml::Spanned<written::Check>, part: &written::Part, top: &written::Part) -> Read<Check> {
        let (span, check) = (check.span(), check.get_ref());
        let property = one_of(&check.property, Property::ALL, Property::name)?;
        let expects =
            check.expect.as_ref().map(|text| one_of(text, &["holds", "violated"], |word| word)).transpose()?;
        let expects_violation = expects.map_or(part.breaks.is_some(), |verdict| verdict == "violated");
        let demand = match (&check.max_overtaking, expects_violation) {
            _ if part.breaks.is_some() && !expects_violation => {
                return Err(mistake(span, "a schedule can show only that a property is violated"));
            }
            (None, true) => Demand::Violated(property),
            (None, false) => Demand::Holds(property),
            (Some(most), false) if property == Property::FirstComeFirstServed => {
                Demand::OvertakingAtMost(within(most, 0..=254)? as u32)
            }
            (Some(most), _) => {
                return Err(mistake(
                    most.span(),
                    "`max_overtaking` needs `property = \"first-come-first-served\"`, expected to hold",
                ));
            }
        };
        if !(0.0..=1e6).contains(check.points.get_ref()) {
            return Err(mistake(check.points.span(), "points are a number from 0 to a million"));
        }
        let options = options(check, part, top)?;
        Ok(Check {
            name: self.name(check, part, &options)?,
            points: Points((check.points.get_ref() * 1000.0).round() as u64),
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
        let model = [&check.memory, &check.registers].into_iter().flatten().map(|text| text.get_ref().clone());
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
            let property = Property::ALL.iter().find(|property| property.name() == text.get_ref());
            let is_lock = self.rubric.parts[checks[index].part].breaks.is_none();
            let is_meant = |other: &Check| {
                other.name == *text.get_ref() && (property.is_none() || other.part == checks[index].part)
            };
            match (checks.iter().position(is_meant).filter(|&other| other != index || property.is_none()), property) {
                (Some(other), _) => {
                    checks[index].requires.push(other);
                    graph.add_edge(index, other, ());
                }
                (None, Some(&property)) if is_lock => checks[index].demands.push(Demand::Holds(property)),
                _ => {
                    let known =
                        checks.iter().map(|check| check.name.as_str()).chain(Property::ALL.iter().map(|it| it.name()));
                    let error = mistake(text.span(), format!("there is no check called `{}`", text.get_ref()));
                    return Err(error.suggesting(text.get_ref(), known));
                }
            }
            toposort(&graph, None).map_err(|_| mistake(text.span(), "these checks require one another"))?;
        }
        Ok(())
    }
}

fn options(check: &written::Check, part: &written::Part, top: &written::Part) -> Read<Options> {
    let size = |number: Option<&Number>, most: usize| {
        number.map(|it| within(it, 1..=most as i64).map(|it| it as usize)).transpose()
    };
    let inherited = |field: fn(&written::Part) -> &Option<Text>| {
        field(part).as_ref().or(field(top).as_ref()).map(|it| it.get_ref().clone())
    };
    let reading = Reading {
        threads: size([&check.threads, &part.threads, &top.threads].into_iter().flatten().next(), MAX_THREADS)?,
        first_id: part.first_id.or(top.first_id).unwrap_or(0).into(),
        class: inherited(|part| &part.class),
        lock: inherited(|part| &part.lock),
        unlock: inherited(|part| &part.unlock),
    };
    let states = [&check.max_states, &part.max_states, &top.max_states].into_iter().flatten().next();
    let states = states.map_or(Ok(DEFAULT_STATES), |states| within(states, 1..=4_000_000_000))? as u64;
    // Nothing here may depend on the machine, or a regrade could differ.
    let budgets = Options::default().jobs(1).max_states(states).max_memory(LEAST_MEMORY.max(states * BYTES_PER_STATE));
    let mut options = Options { reading, ..budgets.capacity(size(check.capacity.as_ref(), MAX_THREADS)?.unwrap_or(1)) };
    let model = &mut options.model;
    model.memory = check.memory.as_ref().map_or(Ok(Memory::Sc), |it| one_of(it, &Memory::ALL, Memory::name))?;
    model.buffer = size(check.buffer.as_ref(), MAX_BUFFER)?.unwrap_or(model.buffer);
    model.int_bits = check.int_bits.as_ref().map(|bits| within(bits, 2..=64)).transpose()?.map(|bits| bits as u32);
    if let Some(registers) = &check.registers {
        model.registers = one_of(registers, &Registers::ALL, Registers::name)?;
        if model.memory != Memory::Sc && model.registers != Registers::Atomic {
            return Err(mistake(registers.span(), "regular and safe registers cannot be combined with store buffers"));
        }
    }
    Ok(options)
}

fn one_of<T: Copy>(text: &Text, all: &[T], name: fn(T) -> &'static str) -> Read<T> {
    all.iter().copied().find(|&each| name(each) == text.get_ref().trim()).ok_or_else(|| {
        let names: Vec<&str> = all.iter().map(|&each| name(each)).collect();
        mistake(text.span(), format!("`{}` is not one of {}", text.get_ref(), names.join(", ")))
            .suggesting(text.get_ref(), names)
    })
}

fn within(number: &Number, range: RangeInclusive<i64>) -> Read<i64> {
    let error = || mistake(number.span(), format!("expected a whole number from {} to {}", range.start(), range.end()));
    Some(*number.get_ref()).filter(|number| range.contains(number)).ok_or_else(error)
}

fn mistake(place: Range<usize>, message: impl ToString) -> Diagnostic {
    let span = Span { file: FileId::default(), start: place.start as u32, end: place.end as u32 };
    Diagnostic::error(message.to_string()).at(span)
}
