//! The built-in algorithms with a few slips in them. Such programs are nearly right, so their
//! violations lie deep.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use crate::check::BuiltIn;

/// A word may be changed to another of its group.
const ALIKE: &[&[&str]] = &[
    &["==", "!=", "<", "<=", ">", ">="],
    &["&&", "||"],
    &["true", "false"],
    &["0", "1", "2"],
    &["+", "-"],
    &["∃", "∀"],
];

#[derive(Clone, Copy, Debug)]
enum Slip {
    Drop,
    Swap,
    Insert(&'static str),
    ChangeWord,
}

/// Some do not compile.
pub(super) fn mutant() -> impl Strategy<Value = String> {
    use Slip::{ChangeWord, Drop, Insert, Swap};
    let slip = select(&[Drop, Swap, Swap, ChangeWord, ChangeWord, Insert("fence();"), Insert("doorway();")][..]);
    let original = select(BuiltIn::ALL.iter().map(|algorithm| algorithm.text).collect::<Vec<_>>());
    (original, vec((slip, any::<Index>(), any::<Index>()), 0..=3)).prop_map(|(original, slips)| {
        let code = original.lines().filter_map(|line| line.split("//").next()).map(str::trim_end);
        let code = code.filter(|line| !line.is_empty()).collect::<Vec<_>>().join("\n");
        slips.into_iter().fold(code, |code, (slip, place, choice)| slip.apply(&code, place, choice).unwrap_or(code))
    })
}

impl Slip {
    /// None if the code has no place for it.
    fn apply(self, code: &str, place: Index, choice: Index) -> Option<String> {
        let mut lines: Vec<String> = code.lines().map(str::to_owned).collect();
        let is_statement = |line: &str| line.starts_with(' ') && (line.ends_with(';') || line.ends_with("{}"));
        let fits = |&at: &usize| match self {
            Slip::Drop | Slip::Insert(_) => is_statement(&lines[at]),
            Slip::Swap => at > 0 && is_statement(&lines[at - 1]) && is_statement(&lines[at]),
            Slip::ChangeWord => lines[at].starts_with(' ') && !changed_words(&lines[at]).is_empty(),
        };
        let places: Vec<usize> = (0..lines.len()).filter(fits).collect();
        let at = *(!places.is_empty()).then(|| place.get(&places))?;
        match self {
            Slip::Drop => lines[at].clear(),
            Slip::Swap => lines.swap(at - 1, at),
            Slip::Insert(statement) => lines[at].push_str(statement),
            Slip::ChangeWord => lines[at] = choice.get(&changed_words(&lines[at])).clone(),
        }
        Some(lines.join("\n"))
    }
}

/// Every line that differs from `line` in one operator or constant.
fn changed_words(line: &str) -> Vec<String> {
    static WORD: std::sync::LazyLock<regex_lite::Regex> =
        std::sync::LazyLock::new(|| regex_lite::Regex::new(r"\w+|[-+<>=!&|]+|[∃∀]").unwrap());
    let changes = WORD.find_iter(line).flat_map(|word| {
        let group = ALIKE.iter().filter(move |group| group.contains(&word.as_str())).copied().flatten();
        group.map(move |other| format!("{}{other}{}", &line[..word.start()], &line[word.end()..]))
    });
    changes.filter(|changed| changed != line).collect()
}
