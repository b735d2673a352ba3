//! Rows of cells, in columns.

use super::{Line, paint};

/// The headings, then the rows, each column as wide as its widest cell.
pub(crate) fn grid(headings: &[&str], rows: Vec<Vec<Line>>) -> String {
    let headings = headings.iter().map(|heading| Line::styled(paint::STRONG, heading)).collect();
    let rows: Vec<Vec<Line>> = [headings].into_iter().chain(rows).collect();
    let width = |column| rows.iter().filter_map(|row| row.get(column)).map(Line::width).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(width).collect();
    let join = |row: &Vec<Line>| {
        row.iter().zip(&widths).fold(Line::default(), |line, (cell, width)| line.then(&cell.clone().padded(width + 2)))
    };
    Line::join(&rows.iter().map(join).collect::<Vec<_>>())
}
