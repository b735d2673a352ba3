//! Each layout of submissions, and each kind of bad one.
