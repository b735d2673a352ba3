//! The submissions that fail in the same way, and those that pass with the same warning.

use std::cmp::Reverse;

use indexmap::IndexMap;

use crate::grade::{Check, Concern, Grade, Mark, Rubric, Warning};

pub(super) struct Group<'a> {
    pub mistake: &'a str,
    /// The one that its first member fails.
    pub check: &'a Check,
    pub members: Vec<(&'a Grade, &'a Mark)>,
}

/// The largest first. One slip fails several checks, so only the first of each part counts.
pub(super) fn mistakes<'a>(rubric: &'a Rubric, grades: &'a [Grade]) -> Vec<Group<'a>> {
    let mut groups = IndexMap::new();
    for grade in grades {
        let marks = rubric.checks.iter().zip(&grade.marks);
        let mut failures: Vec<_> =
            marks.filter_map(|(check, mark)| Some((check, mark, mark.mistake.as_deref()?))).collect();
        failures.dedup_by_key(|failure| failure.0.part);
        for (check, mark, mistake) in failures {
            let group = groups.entry((check.part, mistake)).or_insert(Group { mistake, check, members: Vec::new() });
            group.members.push((grade, mark));
        }
    }
    let mut groups: Vec<Group> = groups.into_values().collect();
    groups.sort_by_key(|group| Reverse(group.members.len()));
    groups
}

/// In each, the highest scores come first.
pub(super) fn warnings(grades: &[Grade]) -> Vec<(Concern, Vec<(&Grade, &Warning)>)> {
    let group = |concern: Concern| {
        let own =
            grades.iter().filter_map(|grade| Some((grade, grade.warnings.iter().find(|it| it.concern == concern)?)));
        let mut members: Vec<_> = own.collect();
        members.sort_by_key(|(grade, _)| Reverse(grade.score()));
        (!members.is_empty()).then_some((concern, members))
    };
    Concern::ALL.into_iter().filter_map(group).collect()
}
