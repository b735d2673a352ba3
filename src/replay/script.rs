//! A schedule as people write it: `victim=1, 0, 1x3, f0, cycle, 0, 1`.

use crate::source::{Diagnostic, FileId, Span};

/// The most steps in a schedule. Each keeps a picture of the whole state.
pub(super) const MOST_STEPS: usize = 20_000;

#[derive(Clone, Debug, Default)]
pub(crate) struct Script {
    /// Registers by name, with the first values that they are to have.
    pub start: Vec<(String, String)>,
    /// Which of the starts that have those values, counted from 0.
    pub nth_start: usize,
    pub cues: Vec<Cue>,
    pub cycle_start: Option<usize>,
    /// Whether it shows that it was made for threads that block, and so needs no other reading.
    pub is_exact: bool,
}

/// One step.
#[derive(Clone, Debug)]
pub(crate) struct Cue {
    /// A thread's number or name, with an `f` before it for a flush, or a `w` for a spurious wake-up.
    pub actor: String,
    pub choice: Choice,
}

/// Which way a step goes, or which buffered write reaches memory.
#[derive(Clone, Debug)]
pub(crate) enum Choice {
    /// Counted from 0.
    Nth(usize),
    /// What `any` gives.
    Values(Vec<i64>),
    /// A step of a saved trace: whichever way touches the same register with the same values.
    AsSaved(serde_json::Value),
}

impl Script {
    /// An error's span is in `text`, as the first file.
    pub fn parse(text: &str, is_thread: impl Fn(&str) -> bool) -> Result<Self, Diagnostic> {
        let mut script = Self::default();
        let mut is_closed = false;
        for (word, span) in words(text) {
            let error = |message: &str| Diagnostic::error(message).at(span);
            match word {
                _ if is_closed => return Err(error("nothing can come after a cycle, which repeats for ever")),
                "cycle" | "(" if script.cycle_start.is_some() => return Err(error("a schedule has only one cycle")),
                "cycle" | "(" => script.cycle_start = Some(script.cues.len()),
                ")" if script.cycle_start.is_some() => is_closed = true,
                _ => script.add(word, &is_thread).map_err(|message| error(&message).with_help(FORM))?,
            }
        }
        match script.cycle_start {
            _ if script.cues.is_empty() && script.start.is_empty() => {
                Err(Diagnostic::error("the schedule has no steps").with_help(FORM))
            }
            Some(start) if start == script.cues.len() => Err(Diagnostic::error("the schedule's cycle has no steps")),
            _ => Ok(script),
        }
    }

    fn add(&mut self, word: &str, is_thread: &impl Fn(&str) -> bool) -> Result<(), String> {
        let is_number = |name: &str| name.parse::<u32>().is_ok();
        let is_actor = |name: &str| {
            [Some(name), name.strip_prefix(['f', 'w'])]
                .into_iter()
                .flatten()
                .any(|name| is_thread(name) || is_number(name))
        };
        let nonsense = || format!("`{word}` is not a step");
        let (step, times) = match word.rsplit_once(['x', '*', '×']) {
            Some((step, times)) if !is_thread(word) && !step.is_empty() => {
                times.parse().map_or((word, 1), |it| (step, it))
            }
            _ => (word, 1),
        };
        let (actor, choice) = match (step.split_once('='), step.split_once(':')) {
            (Some((register, value)), _) if !is_actor(register) && self.cues.is_empty() => {
                self.start.push((register.to_owned(), value.to_owned()));
                return Ok(());
            }
            (Some((actor, values)), _) => {
                let values = values.split('=').map(str::parse).collect::<Result<_, _>>();
                (actor, Choice::Values(values.map_err(|_| nonsense())?))
            }
            (None, Some(("start", nth))) if self.cues.is_empty() && !is_thread("start") => {
                self.nth_start = nth.parse().map_err(|_| nonsense())?;
                return Ok(());
            }
            (None, Some((actor, nth))) => (actor, Choice::Nth(nth.parse().map_err(|_| nonsense())?)),
            (None, None) => (step, Choice::Nth(0)),
        };
        if !is_actor(actor) {
            return Err(nonsense());
        } else if times > MOST_STEPS - self.cues.len() {
            return Err(format!("a schedule may have at most {MOST_STEPS} steps"));
        }
        self.is_exact |= (actor.starts_with('w') && !is_thread(actor)) || step.ends_with(":0");
        self.cues.extend(std::iter::repeat_n(Cue { actor: actor.to_owned(), choice }, times));
        Ok(())
    }
}

const FORM: &str = "write the threads in the order in which they step, such as `0,1,1,0`";

/// The words and brackets outside comments.
fn words(text: &str) -> impl Iterator<Item = (&str, Span)> {
    let code = text.lines().map(|line| line.split("//").next().unwrap_or(line));
    // `Node#1` is a value, so `#` starts a comment only before a word.
    let code =
        code.filter(|line| !line.trim_start().starts_with('#')).map(|line| line.split(" #").next().unwrap_or(line));
    let pieces = code.flat_map(|line| line.split(|c: char| c.is_whitespace() || c == ',' || c == ';'));
    let pieces = pieces.flat_map(|piece| piece.split_inclusive(['(', ')']));
    let words = pieces.flat_map(|piece| <[&str; 2]>::from(piece.split_at(piece.trim_end_matches(['(', ')']).len())));
    words.filter(|word| !word.is_empty()).map(|word| {
        let start = (word.as_ptr() as usize - text.as_ptr() as usize) as u32;
        (word, Span { file: FileId::default(), start, end: start + word.len() as u32 })
    })
}
