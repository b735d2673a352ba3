//! Scores as spreadsheets, and files that are written whole or not at all.
