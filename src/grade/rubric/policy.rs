//! What a rubric says of a submission as a whole: penalties, and when it is due.

use std::ops::Range;

use toml::Spanned;

use super::Rubric;
use super::written::{self, Amount, Read, mistake, one_of};
use crate::grade::{Concern, Points, lateness};

/// `rubric` has all its checks already.
pub(super) fn read(top: &written::Part, rubric: &mut Rubric) -> Read<()> {
    let total = rubric.max_score();
    for (name, amount) in top.penalties.iter().flat_map(|it| it.get_ref()) {
        rubric.penalties.push((one_of(name, &Concern::ALL, Concern::name)?, points(amount, total)?));
    }
    rubric.late_penalty = top.late_penalty.as_ref().map_or(Ok(Points(0)), |amount| points(amount, total))?;
    if let Some(due) = &top.due {
        let error = || {
            mistake(due.span(), "expected a date, a time and a time zone")
                .with_help("write it like 2026-03-01T23:59:00-05:00")
        };
        rubric.due = Some(lateness::seconds(due.get_ref()).ok_or_else(error)?);
    }
    Ok(())
}

/// Where a part has one of these settings, which only the top level may.
pub(super) fn place_in(part: &written::Part) -> Option<Range<usize>> {
    let late = part.late_penalty.as_ref().map(Spanned::span).or(part.due.as_ref().map(Spanned::span));
    late.or(part.penalties.as_ref().map(Spanned::span))
}

fn points(amount: &Spanned<Amount>, total: Points) -> Read<Points> {
    let points = match amount.get_ref() {
        Amount::Points(points) => Some(*points),
        Amount::Share(text) => {
            let percent = text.trim().strip_suffix('%').and_then(|number| number.trim().parse::<f64>().ok());
            percent.map(|percent| percent * total.as_number() / 100.0)
        }
    };
    let points = points.filter(|points| points.is_finite() && *points >= 0.0).map(Points::of);
    points.filter(|&points| points <= total).ok_or_else(|| {
        mistake(amount.span(), format!("expected points from 0 to {total}, or a share of them such as \"10%\""))
    })
}

/// A code page cannot be known, so its author must see how the rubric was read. `text` is `bytes`, decoded.
pub(super) fn note_on_code_page(name: &str, bytes: &[u8], text: &str) -> Option<String> {
    // UTF-16 and UTF-32 are full of zeros.
    let is_unicode = str::from_utf8(bytes).is_ok() || bytes.iter().take(16).any(|&byte| byte == 0);
    let mut lines = text.lines().zip(1..).filter(|_| !is_unicode);
    let (line, number) = lines.find(|(line, _)| !line.is_ascii() && !line.trim_start().starts_with('#'))?;
    Some(format!(
        "`{name}` is not in UTF-8, so its encoding was guessed, and line {number} was read as `{}`. If that is wrong, \
         save the rubric as UTF-8.",
        line.trim()
    ))
}
