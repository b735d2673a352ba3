//! Results for Gradescope and PrairieLearn, and Gradescope's autograder.

mod bundle;
mod portability;
mod results;

pub(crate) use bundle::bundle;
pub(crate) use results::{gradescope_results, prairielearn_results};
