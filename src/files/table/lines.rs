//! From a file's text to rows of cells.

use super::number::{CellPair, is_failure, is_number, is_value};

/// What stands between cells.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(u8)]
pub enum Separator {
    Tab = b'\t',
    Semicolon = b';',
    Comma = b',',
    /// Any run of blanks.
    Blanks = b' ',
}

impl Separator {
    /// In the order in which they are tried. A comma comes late, since it may be a decimal mark.
    pub const ALL: [Self; 4] = [Self::Tab, Self::Semicolon, Self::Comma, Self::Blanks];

    pub fn character(self) -> char {
        char::from(self as u8)
    }
}

/// A row of a file that is not blank.
pub struct DataRow {
    /// Counted from 1.
    pub line: usize,
    /// Without the empty ones at the end, and without the mark of a comment.
    pub cells: Vec<String>,
    /// A comment is never data, but may hold the headings.
    pub is_comment: bool,
    /// Whether a quote that opens here takes in the rest of the file, or rows of numbers.
    pub has_open_quote: bool,
}

impl DataRow {
    pub fn cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", String::as_str)
    }

    pub fn pair(&self, positions: [usize; 2]) -> CellPair<'_> {
        CellPair { line: self.line, cells: positions.map(|position| self.cell(position)) }
    }

    pub fn number_count(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }

    /// Whether it could be a title, headings or units: it has no value, good or bad.
    pub fn is_text(&self) -> bool {
        !self.cells.iter().any(|cell| is_value(cell))
    }
}

/// The rows among the first `most` lines.
pub fn rows(text: &str, separator: Separator, most: usize) -> Vec<DataRow> {
    let mark = separator.character();
    let mut comments = Vec::new();
    let mut tidied = String::new();
    for line in text.lines().take(most) {
        let comment = comment(line, separator);
        comments.push(comment.is_some());
        let line = comment.unwrap_or(line);
        let line = match separator {
            Separator::Blanks => line.split_ascii_whitespace().collect::<Vec<_>>().join(" "),
            _ => line.replace(&format!("{mark} \""), &format!("{mark}\"")),
        };
        // A quote in a comment opens nothing. The blank makes the reader count an empty line.
        tidied += &if comment.is_some() { line.replace('"', "") } else { line };
        tidied += " \n";
    }

    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(mark as u8).has_headers(false).flexible(true);
    let records = reader.from_reader(tidied.as_bytes()).into_records().flatten();
    let rows = records.filter_map(|record| {
        let line = record.position()?.line() as usize;
        let has_open_quote = record.iter().any(|cell| swallows_rows(cell, mark));
        let mut cells: Vec<_> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(DataRow { line, cells, is_comment: comments[line - 1], has_open_quote })
    });
    rows.collect()
}

/// What follows the `#` or `%` of a comment. A first cell such as `#DIV/0!` starts none.
fn comment(line: &str, separator: Separator) -> Option<&str> {
    let line = line.trim_start_matches(' ');
    let rest = line.strip_prefix(['#', '%'])?;
    let mark = separator.character();
    let first = line.split([mark, '\t']).next().unwrap_or(line).trim();
    // In "#3,0.5,1" the mark may be part of a name, and in "#,x,y" it is a heading.
    let is_cell = separator != Separator::Blanks && !rest.starts_with(' ') && rest.contains(mark);
    (!is_cell && !is_failure(first)).then_some(rest.trim_start_matches(['#', '%']))
}

/// A quoted cell may have several lines, but must end, and none of them is a row of numbers.
fn swallows_rows(cell: &str, separator: char) -> bool {
    let is_row = |line: &str| line.split(separator).filter(|c| is_number(c.trim())).count() > 1;
    cell.ends_with('\n') || cell.lines().skip(1).any(is_row)
}
