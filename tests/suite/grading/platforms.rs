//! Gradescope and PrairieLearn.
