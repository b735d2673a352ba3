//! `grades.csv` and gradebooks.
