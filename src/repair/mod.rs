//! The smallest edit of a source that makes it correct.
//!
//! Edits are made to the text, so what is proved is what the user is shown. They are tried in *tiers*, from the likeliest
//! slips on, and the search ends with the first tier that has a repair.

mod edit;
mod goal;
mod guards;
mod insertions;
mod site;
mod small_edits;

use rayon::prelude::*;
use rustc_hash::FxHashSet;

pub(crate) use self::edit::Edit;
use self::goal::{Goal, Trial};
pub(crate) use self::site::Site;
use crate::check::{Checked, Error, Options, Property, Report, Source, Verdict, Watcher, check_fully, with_workers};
use crate::source::{FileId, Sources};

const MOST_REPAIRS: usize = 3;
/// How many candidates are tried together, between two looks at what has been learnt.
const BATCH: usize = 24;
/// How many single edits get a second one.
const MOST_FIRST_EDITS: usize = 10;

pub(crate) struct Repairs {
    /// On the source as it is.
    pub report: Report,
    /// What a repair must prove. Empty if nothing is violated.
    pub goal: Vec<Property>,
    /// The best first.
    pub found: Vec<Repair>,
    pub tried: usize,
    /// Whether a budget of the user's ran out, so that a repair may have been missed.
    pub is_cut_short: bool,
}

pub(crate) struct Repair {
    /// Such as "swap lines 6 and 7".
    pub description: String,
    pub diff: String,
    /// The file that it changes, and all of that afterwards.
    pub file: String,
    pub text: String,
    /// The numbers of threads for which it is proved.
    pub threads: Vec<usize>,
    /// What is still violated after it.
    pub left: Vec<Property>,
}

type Tier = fn(&Site) -> Vec<Edit>;

const TIERS: [Tier; 4] = [small_edits::likeliest, small_edits::others, insertions::simple, insertions::two_part_waits];

pub(crate) fn repair(source: &Source, options: &Options, watcher: &dyn Watcher) -> Result<Repairs, Error> {
    let started = watcher.now();
    let checked = check_fully(source, options, watcher)?;
    repair_checked(source, checked, &options.with_time_spent(watcher.now() - started), watcher)
}

/// The same, given the check of the source as it is.
pub(crate) fn repair_checked(
    source: &Source,
    checked: Checked,
    options: &Options,
    watcher: &dyn Watcher,
) -> Result<Repairs, Error> {
    // Asking the system takes longer than many a candidate does.
    let (started, max_memory) = (watcher.now(), options.max_memory.or_else(|| Some(watcher.free_memory())));
    let options = &Options { max_memory, ..options.clone() };
    let Some(goal) = Goal::of(&checked, options) else {
        let is_cut_short = checked.report.overall() != Verdict::Holds;
        return Ok(Repairs { report: checked.report, goal: Vec::new(), found: Vec::new(), tried: 0, is_cut_short });
    };
    let sources = &checked.report.subject.sources;
    let mut search = Search {
        source,
        sources,
        deadline: options.timeout.map(|timeout| started + timeout),
        goal,
        watcher,
        seen: FxHashSet::default(),
        found: Vec::new(),
        promising: Vec::new(),
        is_cut_short: false,
    };
    let sites = Site::all(&checked);
    with_workers(options.jobs, || search.run(&sites)).map_err(Error::unplaced)?;
    let Search { goal, mut found, seen, is_cut_short, .. } = search;
    found.sort_by_key(|repair| (repair.left.len(), std::cmp::Reverse(repair.threads.len())));
    let added = |it: &Repair| it.diff.lines().filter(|line| line.starts_with('+')).count();
    let fewest = found.first().map_or(0, added);
    // One that changes more lines than the best is no alternative to it.
    found.retain(|repair| added(repair) <= fewest.max(2));
    found.truncate(MOST_REPAIRS);
    Ok(Repairs { goal: goal.properties, found, tried: seen.len(), is_cut_short, report: checked.report })
}

/// A whole file after some edits.
#[derive(Clone)]
struct Candidate {
    file: FileId,
    text: String,
    description: String,
}

struct Search<'a> {
    source: &'a Source,
    sources: &'a Sources,
    goal: Goal,
    watcher: &'a dyn Watcher,
    deadline: Option<std::time::Duration>,
    seen: FxHashSet<(FileId, String)>,
    found: Vec<Repair>,
    /// Those that are no repair, but put off the failure or leave only another, with how far they get.
    promising: Vec<(usize, Candidate)>,
    is_cut_short: bool,
}

impl Search<'_> {
    fn run(&mut self, sites: &[Site]) {
        for (index, tier) in TIERS.into_iter().enumerate() {
            let candidates =
                sites.iter().flat_map(|site| tier(site).into_iter().map(|edit| Candidate::of(site, edit, None)));
            // Half a repair is worth a look at the next few likely edits, but not at every line that could be added.
            let is_content = |it: &Self| it.found.iter().any(|repair| repair.left.is_empty());
            if !self.try_all(candidates.collect()) || is_content(self) || (!self.found.is_empty() && index > 0) {
                return;
            }
        }
        let mut firsts = std::mem::take(&mut self.promising);
        firsts.sort_by_key(|it| std::cmp::Reverse(it.0));
        for (_, first) in firsts.into_iter().take(MOST_FIRST_EDITS) {
            let Ok(checked) = self.goal.check(&self.edited(&first), self.time_left(), self.watcher) else { continue };
            let sites = Site::all(&checked);
            let seconds = sites.iter().filter(|site| site.file == first.file).flat_map(|site| {
                small_edits::likeliest(site).into_iter().map(|edit| Candidate::of(site, edit, Some(&first)))
            });
            if !self.try_all(seconds.collect()) || !self.found.is_empty() {
                return;
            }
        }
    }

    /// False once there is no need to go on, or no time.
    fn try_all(&mut self, mut candidates: Vec<Candidate>) -> bool {
        let mut listed = FxHashSet::default();
        candidates.retain(|it| !self.seen.contains(&(it.file, it.text.clone())) && listed.insert(it.text.clone()));
        for batch in candidates.chunks(BATCH) {
            self.watcher.progress("trying edits", self.seen.len() as u64);
            let trials: Vec<Trial> = batch.par_iter().with_max_len(1).map(|it| self.trial(it)).collect();
            for (candidate, trial) in batch.iter().zip(trials) {
                self.seen.insert((candidate.file, candidate.text.clone()));
                match trial {
                    Trial::Rejected => {}
                    Trial::Undecided => self.is_cut_short = true,
                    Trial::Refuted { lesson, merit } => {
                        self.goal.learn(lesson);
                        self.promising.push((merit, candidate.clone()));
                    }
                    Trial::Proved { threads, left } => self.found.push(self.described(candidate, threads, left)),
                }
            }
            let is_late = self.time_left().is_some_and(|left| left.is_zero()) || self.watcher.interrupted();
            self.is_cut_short |= is_late;
            if is_late || self.found.iter().filter(|repair| repair.left.is_empty()).count() >= MOST_REPAIRS {
                return false;
            }
        }
        true
    }

    fn trial(&self, candidate: &Candidate) -> Trial {
        self.goal.try_out(&self.edited(candidate), &|| self.time_left(), self.watcher)
    }

    fn edited(&self, candidate: &Candidate) -> Source {
        self.source.with_texts(self.sources, [(candidate.file, candidate.text.clone())])
    }

    fn time_left(&self) -> Option<std::time::Duration> {
        self.deadline.map(|deadline| deadline.saturating_sub(self.watcher.now()))
    }

    fn described(
        &self,
        Candidate { file, text, description }: &Candidate,
        threads: Vec<usize>,
        left: Vec<Property>,
    ) -> Repair {
        let old = self.sources.file(*file);
        let diff = similar::TextDiff::from_lines(&old.text, text)
            .unified_diff()
            .context_radius(2)
            .header(&old.name, &old.name)
            .to_string();
        Repair { description: description.clone(), diff, file: old.name.clone(), text: text.clone(), threads, left }
    }
}

impl Candidate {
    fn of(site: &Site, edit: Edit, earlier: Option<&Candidate>) -> Self {
        let text = edit.applied_to(site.outline.text);
        let description =
            earlier.map_or(edit.description.clone(), |it| format!("{}, and {}", it.description, edit.description));
        Self { file: site.file, text, description }
    }
}
