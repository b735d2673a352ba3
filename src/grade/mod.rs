//! Submissions and a rubric to scores and feedback.

mod allowance;
mod choice;
mod class;
mod compiler;
mod grader;
pub(crate) mod intake;
mod lateness;
mod marks;
mod mistakes;
mod objections;
mod out_folder;
pub(crate) mod pages;
pub(crate) mod platforms;
mod reading;
mod repairs;
mod requirements;
mod rubric;
mod rulings;
pub(crate) mod sheets;
mod submission;
mod warnings;

pub(crate) use class::{feedback_names, grade_class};
pub(crate) use grader::Grader;
pub(crate) use lateness::settle_lateness;
pub(crate) use marks::{Evidence, Grade, Mark, Points, Standing};
pub(crate) use out_folder::OutFolder;
pub(crate) use rubric::{Check, Rubric, STARTER, Visibility};
pub(crate) use submission::{Account, HandedIn, Student};
pub(crate) use warnings::{Concern, Warning};
