//! Feedback for each student, and the overview of a class.
