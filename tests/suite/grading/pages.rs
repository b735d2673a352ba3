//! Feedback and the overview.
