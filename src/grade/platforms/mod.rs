//! Results for Gradescope and PrairieLearn, Gradescope's autograder, and feedback for Canvas and Moodle.

mod bundle;
mod feedback_zip;
mod portability;
mod results;

pub(crate) use bundle::bundle;
pub(crate) use feedback_zip::{FEEDBACK_ZIP, feedback_zip, takes_feedback_zip};
pub(crate) use results::{gradescope_results, prairielearn_results};
