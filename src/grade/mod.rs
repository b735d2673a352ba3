//! Submissions and a rubric to scores and feedback.

pub(crate) mod intake;
mod marks;
pub(crate) mod pages;
pub(crate) mod platforms;
mod rubric;
pub(crate) mod sheets;
mod submission;

pub(crate) use marks::{Evidence, Grade, Mark, Points, Standing};
pub(crate) use rubric::{Check, Rubric, Visibility};
pub(crate) use submission::{HandedIn, Student};
