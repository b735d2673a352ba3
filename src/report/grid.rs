//! Rows of cells, in columns.

use super::{Line, paint, sections};

const GAP: usize = 2;

/// The headings, then the rows, each column as wide as its widest cell.
pub(crate) fn grid(headings: &[&str], rows: Vec<Vec<Line>>) -> String {
    grid_within(usize::MAX, headings, rows)
}

/// As [`grid`]. The columns that do not fit go to another table below, which repeats the first column.
pub(crate) fn grid_within(width: usize, headings: &[&str], rows: Vec<Vec<Line>>) -> String {
    let headings = headings.iter().map(|heading| Line::styled(paint::STRONG, heading)).collect();
    let rows: Vec<Vec<Line>> = [headings].into_iter().chain(rows).collect();
    let widest = |column| rows.iter().filter_map(|row| row.get(column)).map(Line::width).max().unwrap_or(0);
    let widths: Vec<usize> = (0..rows[0].len()).map(widest).collect();
    let mut tables = vec![vec![0]];
    for column in 1..widths.len() {
        let fits = |table: &[usize]| table.iter().map(|&it| widths[it] + GAP).sum::<usize>() + widths[column] <= width;
        match tables.last_mut() {
            Some(table) if table.len() == 1 || fits(table) => table.push(column),
            _ => tables.push(vec![0, column]),
        }
    }
    sections(tables.iter().map(|columns| {
        let join = |row: &Vec<Line>| {
            let cells =
                columns.iter().filter_map(|&column| Some(row.get(column)?.clone().padded(widths[column] + GAP)));
            cells.fold(Line::default(), |line, cell| line.then(&cell))
        };
        Line::join(&rows.iter().map(join).collect::<Vec<_>>())
    }))
}
