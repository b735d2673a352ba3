//! The built-in algorithms with a few slips in them. Such programs are nearly right, so their
//! violations lie deep.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::slips::{Slip, code_of};
use crate::check::BuiltIn;

/// Some do not compile.
pub(super) fn mutant() -> impl Strategy<Value = String> {
    mutant_of(&BuiltIn::ALL.iter().map(|algorithm| algorithm.name).collect::<Vec<_>>())
}

pub(super) fn mutant_of(names: &[&str]) -> impl Strategy<Value = String> + use<> {
    use Slip::{ChangeWord, Drop, Insert, Swap};
    let slip = select(&[Drop, Swap, Swap, ChangeWord, ChangeWord, Insert("fence();"), Insert("doorway();")][..]);
    let original = select(names.iter().map(|name| BuiltIn::find(name).unwrap().text).collect::<Vec<_>>());
    (original, vec((slip, any::<Index>()), 0..=3)).prop_map(|(original, slips)| {
        slips.into_iter().fold(code_of(original), |code, (slip, choice)| {
            let ways = slip.everywhere(&code);
            if ways.is_empty() { code } else { choice.get(&ways).clone() }
        })
    })
}
