//! What a step touches, which tells whether two steps commute.
//!
//! If steps of actors `a` and `b < a` commute, `a` then `b` ends where `b` then `a` does, and only
//! the second order is tried: `b` is *asleep* in the state that `a` leads to (Godefroid's sleep sets).
//! No state is lost or found late. Of the last steps of the shortest paths to a state, the one with
//! the highest actor is never asleep, or swapping it with the step before would give a higher one.

/// The registers that a step looks at, and in the high half those that it changes. Registers may
/// share a bit, which only hides that two steps commute. The lowest bits say what kind of step it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Footprint(u64);

/// The step has a shortcut, and so exactly one successor.
const KNOWN: u64 = 1;
/// The step may lead to another state.
const LEAVES: u64 = 2;
/// The step lets go of a timestamp, which may leave a gap to close.
const DROPS_STAMP: u64 = 4;
const KINDS: usize = 3;

impl Footprint {
    /// The actor cannot move.
    pub const NONE: Self = Self(0);
    /// The step has no shortcut, and commutes with nothing.
    pub const UNKNOWN: Self = Self(u64::MAX << 32 | LEAVES);

    /// Of a step that touches no register.
    pub fn local(leaves: bool, drops_stamp: bool) -> Self {
        Self(KNOWN | if leaves { LEAVES } else { 0 } | if drops_stamp { DROPS_STAMP } else { 0 })
    }

    pub fn touching(self, register: usize, changes_it: bool) -> Self {
        let bit = 1 << (KINDS + register % (32 - KINDS));
        Self(self.0 | bit | if changes_it { bit << 32 } else { 0 })
    }

    #[inline(always)]
    pub fn is_known(self) -> bool {
        self.0 & KNOWN != 0
    }

    #[inline(always)]
    pub fn drops_stamp(self) -> bool {
        self.0 & DROPS_STAMP != 0
    }

    /// A step with no shortcut is taken even when asleep, so that the tables learn it.
    #[inline(always)]
    pub fn must_be_taken(self, is_asleep: bool) -> bool {
        (self.0 & LEAVES != 0) & !(is_asleep & self.is_known())
    }

    /// Whether this known step commutes with one of another thread. Closing a gap between
    /// timestamps is no obstacle, since a step with a shortcut only copies and compares them.
    #[inline(always)]
    pub fn commutes_with(self, other: Self) -> bool {
        self.0 & other.0.rotate_left(32) == 0
    }
}
