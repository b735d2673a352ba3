//! Submissions and a rubric to scores and feedback.

mod choice;
mod class;
mod grader;
pub(crate) mod intake;
mod marks;
mod out_folder;
pub(crate) mod pages;
pub(crate) mod platforms;
mod reading;
mod requirements;
mod rubric;
mod rulings;
pub(crate) mod sheets;
mod submission;

pub(crate) use class::grade_class;
pub(crate) use grader::Grader;
pub(crate) use marks::{Evidence, Grade, Mark, Points, Standing};
pub(crate) use out_folder::OutFolder;
pub(crate) use rubric::{Check, Rubric, STARTER, Visibility};
pub(crate) use submission::{HandedIn, Student};
