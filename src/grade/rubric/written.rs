//! A rubric as it is written. Whatever may be wrong keeps its place.

use std::collections::BTreeMap;
use std::ops::{Range, RangeInclusive};

use serde::Deserialize;
use toml::Spanned;
use toml::value::Datetime;

use super::Visibility;
use crate::source::{Diagnostic, FileId, Span};

pub(super) type Read<T> = Result<T, Diagnostic>;
pub(super) type Text = Spanned<String>;
pub(super) type Number = Spanned<i64>;

/// The top level is a part too, whose settings the other parts inherit.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Part {
    pub title: Option<Text>,
    pub name: Option<Text>,
    pub file: Option<Text>,
    pub allow: Option<Spanned<Texts>>,
    pub supplied: Option<Spanned<Texts>>,
    pub breaks: Option<Text>,
    pub class: Option<Text>,
    pub lock: Option<Text>,
    pub unlock: Option<Text>,
    #[serde(alias = "first-id")]
    pub first_id: Option<u16>,
    #[serde(rename = "as")]
    pub kind: Option<Text>,
    pub critical: Option<Spanned<Texts>>,
    pub atomic: Option<Spanned<Texts>>,
    pub set: Option<BTreeMap<String, i64>>,
    pub input: Option<Text>,
    pub arguments: Option<Spanned<Texts>>,
    pub notation: Option<Spanned<bool>>,
    pub compiles: Option<bool>,
    pub missing: Option<Text>,
    pub repair: Option<bool>,
    pub penalties: Option<Spanned<BTreeMap<Text, Spanned<Amount>>>>,
    #[serde(alias = "late-penalty")]
    pub late_penalty: Option<Spanned<Amount>>,
    pub due: Option<Spanned<Datetime>>,
    pub threads: Option<Number>,
    #[serde(alias = "max-states")]
    pub max_states: Option<Number>,
    #[serde(default)]
    pub check: Vec<Spanned<Check>>,
    #[serde(default)]
    pub part: Vec<Spanned<Part>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Check {
    pub name: Option<Text>,
    pub property: Text,
    pub points: Spanned<f64>,
    pub threads: Option<Number>,
    pub capacity: Option<Number>,
    pub halts: Option<Number>,
    pub reads: Option<Text>,
    pub input: Option<Text>,
    pub arguments: Option<Spanned<Texts>>,
    pub invariant: Option<Spanned<Texts>>,
    #[serde(default, alias = "fair-locks")]
    pub fair_locks: bool,
    pub memory: Option<Text>,
    pub buffer: Option<Number>,
    pub registers: Option<Text>,
    #[serde(alias = "int-bits")]
    pub int_bits: Option<Number>,
    #[serde(alias = "max-overtaking")]
    pub max_overtaking: Option<Number>,
    #[serde(alias = "max-states")]
    pub max_states: Option<Number>,
    #[serde(default)]
    pub visibility: Visibility,
    pub requires: Option<Spanned<Texts>>,
    pub expect: Option<Text>,
    #[serde(default, alias = "accept-bounded")]
    pub accept_bounded: bool,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a string, or a list of strings")]
pub(super) enum Texts {
    One(String),
    Many(Vec<String>),
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected points, or a share of the total such as \"10%\"")]
pub(super) enum Amount {
    Points(f64),
    Share(String),
}

pub(super) fn parse(text: &str) -> Read<Part> {
    toml::from_str(text).map_err(|error| {
        let place = error.span().unwrap_or_default();
        let message =
            PLAIN_WORDS.iter().fold(error.message().to_owned(), |message, (rust, plain)| message.replace(rust, plain));
        let is_heading = text.get(..place.start).is_some_and(|before| before.ends_with('['));
        let mistake = mistake(place, &message);
        // The message quotes the unknown field, and then the known ones.
        let mut quoted = message.split('`').skip(1).step_by(2);
        match quoted.next() {
            Some(field) if message.starts_with("unknown field") => mistake.suggesting(field, quoted),
            _ if message.starts_with("duplicate key") && is_heading => mistake.with_help(HEADINGS),
            _ if message.starts_with("duplicate key") => {
                mistake.with_help(format!("remove one, or start a new check: {HEADINGS}"))
            }
            _ => mistake,
        }
    })
}

const HEADINGS: &str = "each check begins with its own `[[check]]`, or `[[part.check]]` in a `[[part]]`";

const PLAIN_WORDS: [(&str, &str); 7] = [
    ("expected f64", "expected a number"),
    ("expected i64", "expected a whole number"),
    ("expected u16", "expected a whole number from 0 to 65535"),
    ("expected a boolean", "expected `true` or `false`"),
    ("expected a sequence", "expected a heading in double brackets, such as `[[check]]`"),
    ("expected a map", "expected names with their values, such as `{ N = 3 }`"),
    ("invalid type: ", "found "),
];

/// Each string, with the place of the whole list.
pub(super) fn each(texts: &Option<Spanned<Texts>>) -> Vec<Text> {
    let Some(texts) = texts else { return Vec::new() };
    let all = match texts.get_ref() {
        Texts::One(text) => std::slice::from_ref(text),
        Texts::Many(all) => all,
    };
    all.iter().map(|text| Spanned::new(texts.span(), text.clone())).collect()
}

pub(super) fn one_of<T: Copy>(text: &Text, all: &[T], name: fn(T) -> &'static str) -> Read<T> {
    all.iter().copied().find(|&each| name(each) == text.get_ref().trim()).ok_or_else(|| {
        let names: Vec<&str> = all.iter().map(|&each| name(each)).collect();
        mistake(text.span(), format!("`{}` is not one of {}", text.get_ref(), names.join(", ")))
            .suggesting(text.get_ref(), names)
    })
}

pub(super) fn within(number: &Number, range: RangeInclusive<i64>) -> Read<i64> {
    let error = || mistake(number.span(), format!("expected a whole number from {} to {}", range.start(), range.end()));
    Some(*number.get_ref()).filter(|number| range.contains(number)).ok_or_else(error)
}

pub(super) fn mistake(place: Range<usize>, message: impl ToString) -> Diagnostic {
    let span = Span { file: FileId::default(), start: place.start as u32, end: place.end as u32 };
    Diagnostic::error(message.to_string()).at(span)
}
