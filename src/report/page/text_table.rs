//! A table to be read, as opposed to computed with: in a terminal, in LaTeX or on a page.

use serde::Serialize;

/// In characters. One long formula should not pad every other row to its length.
const WIDEST_COLUMN: usize = 200;

#[derive(Serialize)]
pub struct TextTable {
    pub title: String,
    pub headings: Vec<String>,
    /// Whether each column holds numbers alone, and so is aligned to the right.
    pub numeric: Vec<bool>,
    pub rows: Vec<Vec<String>>,
    /// The number of rows that there are after these.
    pub omitted: usize,
}

impl TextTable {
    /// Leaves out the columns that are empty in every row.
    pub fn new(title: &str, headings: Vec<String>, rows: Vec<Vec<String>>) -> Self {
        let is_used = |&i: &usize| rows.is_empty() || rows.iter().any(|row| !row[i].is_empty());
        let used: Vec<usize> = (0..headings.len()).filter(is_used).collect();
        let kept = |cells: &Vec<String>| -> Vec<String> {
            used.iter().map(|&i| cells[i].replace(char::is_control, " ")).collect()
        };
        let is_numeric =
            |&i: &usize| rows.iter().all(|row| row[i].is_empty() || is_number(&row[i]));
        Self {
            title: title.to_owned(),
            headings: kept(&headings),
            numeric: used.iter().map(is_numeric).collect(),
            rows: rows.iter().map(kept).collect(),
            omitted: 0,
        }
    }

    /// Empty if there are no rows.
    pub fn to_text(&self) -> String {
        let lines = [&self.headings].into_iter().chain(&self.rows).map(Vec::as_slice);
        if self.rows.is_empty() {
            String::new()
        } else {
            aligned(&Vec::from_iter(lines), &self.numeric)
        }
    }
}

/// Lines up rows in columns, each to the left unless it `is_right`.
pub fn aligned(rows: &[&[String]], is_right: &[bool]) -> String {
    let widest = |i: usize| rows.iter().map(|row| row[i].chars().count()).max().unwrap_or(0);
    let widths: Vec<_> = (0..is_right.len()).map(|i| widest(i).min(WIDEST_COLUMN)).collect();
    let line = |cells: &&[String]| {
        let padded = cells.iter().zip(&widths).zip(is_right).map(|((cell, width), right)| {
            if *right { format!("{cell:>width$}") } else { format!("{cell:width$}") }
        });
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok_and(f64::is_finite)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_is_aligned() {
        let strings = |cells: [&str; 3]| cells.map(str::to_owned).to_vec();
        let rows = vec![strings(["a long name", "", "1.5e-3"]), strings(["c", "", "-2"])];
        let listing = TextTable::new("", strings(["study", "unused", "h"]), rows);
        let text = "study             h\na long name  1.5e-3\nc                -2\n";
        assert_eq!(listing.to_text(), text);
    }
}
