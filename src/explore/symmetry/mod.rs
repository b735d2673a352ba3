//! The search by symmetry. Threads that run the same code and use no id are interchangeable, so of all the states that
//! differ only in which thread is which, an *orbit*, one is stored.
//!
//! # Why it is exact
//!
//! A *swap* exchanges two like threads, and the objects that are each one's own. Which threads are alike, and what a swap
//! does, is only guessed (`swap`). The guess is then tested (`closure`): whenever a step is learnt, its image under each
//! swap is run on the interpreter too, and must give the image of its result. So on all the steps that the search takes,
//! and all their images, swaps carry runs to runs. If one test fails, the search is given up.
//!
//! Each successor is put in order by some swaps (`order`). Any choice is sound, and a good one stores each orbit once. An
//! edge records where the swaps took each thread, so a thread can be followed round a cycle, and a path can be turned back
//! into a run (`run`).

mod closure;
mod order;
mod run;
mod search;
mod swap;

pub(crate) use order::Permutation;
pub(crate) use search::{Arc, Orbits};
