//! Takes the points from a check that requires another which did not pass.

use super::rulings::{Ruling, mark};
use super::{Check, Mark, Visibility};

pub(super) fn apply(checks: &[Check], marks: &mut [Mark]) {
    let links = checks.iter().enumerate().flat_map(|(index, check)| check.requires.iter().map(move |&it| (index, it)));
    let links: Vec<(usize, usize)> = links.collect();
    // The rubric has no cycle of requirements, so this many passes carry each down its chain.
    for _ in 0..links.len() {
        for &(index, required) in &links {
            let name = name_within(&checks[required], &checks[index]);
            if let Some(ruling) = overruling(&marks[index], &marks[required], &name) {
                marks[index] = mark(&checks[index], ruling, marks[index].evidence);
            }
        }
    }
}

/// None if the `own` mark stands.
fn overruling(own: &Mark, required: &Mark, name: &str) -> Option<(Ruling, String)> {
    let has_failed = |mark: &Mark| !mark.passed && mark.points.is_some();
    if own.is_missing || has_failed(own) || required.passed {
        None
    } else if has_failed(required) {
        Some((Ruling::Fails, format!("This check needs {name} to pass too.")))
    } else {
        own.passed.then(|| (Ruling::Doubtful, format!("This check needs {name}, which is not decided.")))
    }
}

/// What the feedback on `check` may call the `required` one.
fn name_within(required: &Check, check: &Check) -> String {
    let is_seen = [check.visibility, Visibility::Visible].contains(&required.visibility);
    if is_seen { format!("`{}`", required.name) } else { "another check".to_owned() }
}
