//! Results for Gradescope and PrairieLearn, and Gradescope's autograder.
