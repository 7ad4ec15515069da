//! Where a table is in its file: its separator, its headings, and the rows that hold its data.

use std::fmt;

use super::lines::{DataRow, Separator, rows};
use super::number::{DecimalMark, is_failure, is_number, is_value};
use crate::numerics::formula::abbreviated;
use crate::syntax::{Diagnostic, Kind, Value, Whole, choose, deserialize_with, same_name};

/// How many lines may come before the table.
pub const PREAMBLE: usize = 100;
const MAX_COLUMN: usize = 10_000;
/// The most headings that a message lists.
pub const LISTED: usize = 30;

/// How the user names a column.
#[derive(Clone, Debug, PartialEq)]
pub enum Heading {
    Name(String),
    /// Counted from 0.
    Position(usize),
}

deserialize_with!(Heading::read);

impl Heading {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        if matches!(value.kind, Kind::Number(_)) {
            return Ok(Self::Position(value.read::<Whole<1, MAX_COLUMN>>()?.0 - 1));
        }
        value.text().map(Self::Name)
    }
}

impl fmt::Display for Heading {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => formatter.write_str(&abbreviated(name)),
            Self::Position(position) => write!(formatter, "column {}", position + 1),
        }
    }
}

impl Heading {
    /// The columns that it could mean, among those with the given headings.
    pub fn matches(&self, headings: &[String]) -> Vec<usize> {
        let all = |is_it: &dyn Fn(&str) -> bool| -> Vec<usize> {
            (0..headings.len()).filter(|&position| is_it(&headings[position])).collect()
        };
        match self {
            Self::Name(name) => match all(&|cell| cell == name) {
                exact if !exact.is_empty() => exact,
                _ => all(&|cell| same_name(cell.trim_start_matches('#'), name)),
            },
            Self::Position(position) => (*position..headings.len()).take(1).collect(),
        }
    }
}

/// The two columns that are wanted.
pub struct Headings(pub [Heading; 2]);

impl Headings {
    pub fn has_names(&self) -> bool {
        self.0.iter().any(|heading| matches!(heading, Heading::Name(_)))
    }

    /// Whether a row near the start of a text has them both.
    pub fn are_in(&self, text: &str) -> bool {
        let mut rows =
            Separator::ALL.into_iter().flat_map(|separator| rows(text, separator, PREAMBLE));
        rows.any(|row| self.find(&row).is_some())
    }

    /// The positions of the two columns, if a row has both headings.
    pub fn find(&self, row: &DataRow) -> Option<[usize; 2]> {
        Some([*self.0[0].matches(&row.cells).first()?, *self.0[1].matches(&row.cells).first()?])
    }

    /// Refuses a row of headings in which a name could mean two columns.
    pub fn check_distinct(&self, row: &DataRow) -> Result<(), String> {
        for heading in &self.0 {
            if let [first, second, ..] = heading.matches(&row.cells)[..] {
                return Err(repeated(row, first, second));
            }
        }
        Ok(())
    }
}

fn repeated(row: &DataRow, first: usize, second: usize) -> String {
    format!(
        "on line {}, the heading `{}` is repeated, in columns {} and {}; \
         rename one, or give the column's number in place of its name",
        row.line,
        abbreviated(row.cell(first)),
        first + 1,
        second + 1
    )
}

/// The start of a table.
pub struct TableStart {
    pub separator: Separator,
    pub positions: [usize; 2],
    /// The position among the rows of the headings, if there are any.
    pub headings: Option<usize>,
    /// The position of the first row that is neither a title, headings nor units.
    pub data: usize,
}

impl TableStart {
    pub fn find(text: &str, headings: &Headings, decimal: Option<DecimalMark>) -> Option<Self> {
        Separator::ALL.into_iter().find_map(|separator| {
            let rows = rows(text, separator, PREAMBLE);
            if headings.has_names() {
                return Self::by_name(&rows, separator, headings);
            }
            let start = Self::by_position(&rows, separator, headings)?;
            let is_doubtful = separator == Separator::Comma
                && start.headings.is_none()
                && commas_may_be_decimal(text, &rows[start.data..], decimal);
            (!is_doubtful).then_some(start)
        })
    }

    fn by_name(rows: &[DataRow], separator: Separator, headings: &Headings) -> Option<Self> {
        let mut found =
            rows.iter().enumerate().filter_map(|(i, row)| Some((i, headings.find(row)?)));
        let (index, positions) = found.next()?;
        let data = after_units(rows, index, positions);
        Some(Self { separator, positions, headings: Some(index), data })
    }

    fn by_position(rows: &[DataRow], separator: Separator, headings: &Headings) -> Option<Self> {
        let (whole, positions) = rows.iter().enumerate().find_map(|(index, row)| {
            let positions = headings.find(row).filter(|_| !row.is_comment)?;
            positions.iter().all(|&at| is_number(row.cell(at))).then_some((index, positions))
        })?;
        // The rows just above the first whole one are data too, if a value failed or is missing.
        let is_data = |&index: &usize| {
            let row = &rows[index];
            let [x, y] = positions.map(|at| row.cell(at));
            let is_as_wide = |other: &DataRow| other.cells.len() == rows[whole].cells.len();
            // With nothing like headings above it, "angle, 0.5" may be the headings itself.
            let has_headings = rows[..index].iter().any(|row| row.is_text() && is_as_wide(row));
            let has_value = is_number(x) || (is_number(y) && (x.is_empty() || has_headings));
            let fits = is_as_wide(row) || (y.is_empty() && row.number_count() == row.cells.len());
            !row.is_comment && fits && (has_value || is_failure(x) || is_failure(y))
        };
        let data = whole - (0..whole).rev().take_while(is_data).count();
        let above = data.checked_sub(1).filter(|&above| rows[above].cells.len() > 1);
        Some(Self { separator, positions, headings: above, data })
    }
}

/// The row after the headings, or after the row of units that follows them.
pub fn after_units(rows: &[DataRow], headings: usize, positions: [usize; 2]) -> usize {
    let is_units = |row: &DataRow| !positions.iter().any(|&at| is_value(row.cell(at)));
    headings + 1 + usize::from(rows.get(headings + 1).is_some_and(is_units))
}

/// With no headings to say otherwise, `0,5 100` is 0.5 and 100, and not 0 and 5100.
fn commas_may_be_decimal(text: &str, rows: &[DataRow], decimal: Option<DecimalMark>) -> bool {
    let has_blank = |cell: &String| cell.contains(char::is_whitespace) && is_number(cell);
    let has_blanks = rows.iter().any(|row| !row.is_comment && row.cells.iter().any(has_blank));
    !text.contains('"') && (has_blanks || decimal == Some(DecimalMark::Comma))
}

pub fn open_quote(row: &DataRow) -> String {
    format!("a quote (\") that opens on line {} is not closed; close it, or remove it", row.line)
}

pub fn why_not_found(text: &str, headings: &Headings, decimal: Option<DecimalMark>) -> String {
    if text.trim().is_empty() {
        return "the file is empty".to_owned();
    }
    let readings = Separator::ALL.map(|separator| rows(text, separator, PREAMBLE));
    if let Some(row) = readings.iter().flatten().find(|row| row.has_open_quote) {
        return open_quote(row);
    }
    // The likeliest headings: the widest row above the numbers, by the first separator to split it.
    let widest = readings.iter().filter_map(|rows| {
        rows.iter().take_while(|row| row.number_count() == 0).max_by_key(|row| row.cells.len())
    });
    let widest: Vec<_> = widest.collect();
    if let Some(row) = widest.iter().find(|row| row.cells.len() > 1).or(widest.first()) {
        let names: Vec<_> = row.cells.iter().take(LISTED).map(String::as_str).collect();
        let unknown = headings.0.iter().find_map(|heading| match heading {
            Heading::Name(name) => choose("column", name, &names).err(),
            Heading::Position(_) => None,
        });
        let twice = (0..names.len()).find_map(|second| {
            let first = names[..second].iter().position(|&name| name == names[second])?;
            (!names[first].is_empty()).then(|| repeated(row, first, second))
        });
        if let Some(unknown) = unknown {
            return twice.map_or(unknown.clone(), |twice| format!("{unknown} Also, {twice}"));
        }
    }
    let cure = match decimal {
        Some(DecimalMark::Comma) => "with decimal commas, put semicolons between the columns",
        Some(DecimalMark::Point) | None => "give `x` and `y` as headings, or count from 1",
    };
    format!("found no such columns; {cure}")
}
