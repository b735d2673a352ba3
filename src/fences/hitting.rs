//! A smallest set that has a member of each of some sets.

/// Among the smallest, it prefers members that come early in their sets. No set may be empty.
pub(super) fn smallest<T: Copy + Ord>(sets: &[Vec<T>]) -> Vec<T> {
    let mut chosen = Vec::new();
    (0..=sets.len()).find(|&size| extend(sets, &mut chosen, size));
    chosen.sort();
    chosen
}

/// Whether `room` more members are enough. If so, they are left in `chosen`.
fn extend<T: Copy + Ord>(sets: &[Vec<T>], chosen: &mut Vec<T>, room: usize) -> bool {
    let missed = sets.iter().filter(|set| !set.iter().any(|member| chosen.contains(member)));
    let Some(tightest) = missed.min_by_key(|set| set.len()) else { return true };
    for &member in tightest.iter().filter(|_| room > 0) {
        chosen.push(member);
        if extend(sets, chosen, room - 1) {
            return true;
        }
        chosen.pop();
    }
    false
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_commonest_member_need_not_be_chosen() {
        let sets = [vec![0, 1], vec![0, 2], vec![0, 3], vec![1, 4], vec![2, 5], vec![3, 6]];
        assert_eq!(smallest(&sets), [1, 2, 3]);
        assert_eq!(smallest::<u8>(&[]), [0; 0]);
    }
}
