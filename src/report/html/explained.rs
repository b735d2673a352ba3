//! What a page shows of a source that holds: each line, with what it is for.

use serde_json::{Value, json};

use super::listing::is_shown;
use crate::check::{Report, Verdict};
use crate::explain::Reasons;
use crate::report::explanation::{facts, uses};
use crate::source::FileId;

/// Of a longer file, only the lines that have a purpose are shown.
const LONGEST_WHOLE: usize = 400;

/// Null unless everything holds.
pub(super) fn view(report: &Report, reasons: &Reasons) -> Value {
    if report.overall() != Verdict::Holds {
        return Value::Null;
    }
    let sources = &report.subject.sources;
    let text = &sources.file(FileId::default()).text;
    let is_short = text.lines().nth(LONGEST_WHOLE).is_none();
    let line = |(code, number): (&str, usize)| {
        let here = reasons.purposes.iter().filter(|it| sources.locate(it.span).line == number);
        let uses: Vec<_> = here.flat_map(|purpose| uses(report, purpose)).collect();
        (is_shown(code) && (is_short || !uses.is_empty()))
            .then(|| json!({ "number": number, "code": code, "uses": uses }))
    };
    let facts: Vec<_> = facts(report, reasons).into_iter().collect();
    json!({ "lines": text.lines().zip(1..).filter_map(line).collect::<Value>(), "facts": facts })
}
