//! Gradescope's export: a folder `submission_<id>` for each submission, and a file that says whose each is.

use std::collections::BTreeMap;

use yaml_rust2::parser::{Event, Parser};
use yaml_rust2::scanner::TScalarStyle;

use super::entry::Entry;
use super::kinds::is_number;
use crate::grade::{Account, Student, lateness};

pub(super) const METADATA: &str = "submission_metadata.yml";

/// It holds the autograder's output for every attempt, so it can be large.
const MAX_METADATA_BYTES: usize = 256 << 20;

/// The id in the name of a submission's folder.
pub(super) fn submission_id(folder: &str) -> Option<&str> {
    folder.strip_prefix("submission_").filter(|id| is_number(id))
}

/// The students of each submission, by the name of its folder or file.
pub(super) fn submitters(metadata: &Entry) -> Result<BTreeMap<String, Vec<Student>>, String> {
    let bytes = metadata.read(MAX_METADATA_BYTES + 1)?;
    if bytes.len() > MAX_METADATA_BYTES {
        return Err(format!("it is larger than {} MiB", MAX_METADATA_BYTES >> 20));
    }
    parse(String::from_utf8_lossy(&bytes).trim_start_matches('\u{feff}'))
}

/// Where the parser is in one collection.
enum Level {
    Sequence,
    /// With the key whose value is being read.
    Mapping(Option<String>),
}

/// Goes by events and builds no tree, so neither the size of the file nor its aliases cost memory.
fn parse(text: &str) -> Result<BTreeMap<String, Vec<Student>>, String> {
    let mut submitters = BTreeMap::<String, Vec<Student>>::new();
    let mut parser = Parser::new_from_str(text);
    let mut levels = Vec::new();
    let mut fields = BTreeMap::new();
    let mut times = BTreeMap::new();
    loop {
        let mut scalar = String::new();
        match parser.next_token().map_err(|error| error.to_string())?.0 {
            Event::StreamEnd => break,
            Event::MappingStart(..) => {
                levels.push(Level::Mapping(None));
                continue;
            }
            Event::SequenceStart(..) => {
                levels.push(Level::Sequence);
                continue;
            }
            Event::MappingEnd | Event::SequenceEnd => {
                if let Some((submission, _)) = within_submitter(&levels) {
                    let student = student(submission, std::mem::take(&mut fields));
                    submitters.entry(submission.to_owned()).or_default().push(student);
                }
                levels.pop();
            }
            Event::Scalar(text, TScalarStyle::Plain, ..) if matches!(text.as_str(), "~" | "null") => {}
            Event::Scalar(text, ..) => scalar = text,
            Event::Alias(_) => {}
            _ => continue,
        }
        if let Some((_, Some(field))) = within_submitter(&levels).filter(|_| !scalar.is_empty()) {
            fields.insert(field.to_owned(), scalar.clone());
        }
        if let [Level::Mapping(Some(submission)), Level::Mapping(Some(key))] = &levels[..]
            && key == "created_at"
        {
            times.insert(submission.clone(), lateness::parse_time(&scalar));
        }
        if let Some(Level::Mapping(key)) = levels.last_mut() {
            // Keys and values alternate. A key is a Ruby symbol, such as `:name`.
            *key = key.is_none().then(|| scalar.trim_start_matches(':').to_owned());
        }
    }
    for (submission, students) in &mut submitters {
        for student in students {
            if let Account::Gradescope { time, .. } = &mut student.account {
                *time = times.get(submission).copied().flatten();
            }
        }
    }
    Ok(submitters)
}

/// The submission and the field, if the parser is in one of its submitters, and not those of an earlier attempt.
fn within_submitter(levels: &[Level]) -> Option<(&str, Option<&str>)> {
    match levels {
        [Level::Mapping(Some(submission)), Level::Mapping(Some(key)), Level::Sequence, Level::Mapping(field)] => {
            (key == "submitters").then_some((submission.as_str(), field.as_deref()))
        }
        _ => None,
    }
}

fn student(submission: &str, fields: BTreeMap<String, String>) -> Student {
    let first_of = |keys: [&str; 2]| keys.iter().find_map(|key| fields.get(*key)).map(String::as_str);
    let name = first_of(["name", "email"]).unwrap_or(submission);
    let id = first_of(["sid", "email"]).or(submission_id(submission)).unwrap_or(submission);
    let account = Account::Gradescope { email: fields.get("email").cloned().unwrap_or_default(), time: None };
    Student { name: name.to_owned(), id: id.to_owned(), is_late: false, account }
}
