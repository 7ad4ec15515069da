//! What a cell holds: a number in any country's notation, or a sign that there is none.

use crate::numerics::formula::abbreviated;

/// What programs and people write where there is no value.
const MISSING: [&str; 9] = ["", "nan", "na", "n/a", "#n/a", "null", "none", "missing", "-"];
/// What may stand between groups of thousands.
const GROUP_MARKS: [char; 7] = ['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’'];

/// The mark before a number's decimals.
#[derive(Clone, Copy, Debug, PartialEq, serde::Deserialize)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl DecimalMark {
    /// A finite number, perhaps with its thousands in groups or Fortran's `D` for its exponent.
    pub fn parse(self, cell: &str) -> Option<f64> {
        let mark = match self {
            Self::Point => '.',
            Self::Comma => ',',
        };
        let cell = cell.replace(['−', '–'], "-").replace(['D', 'd'], "e");
        let (whole, decimals) = cell.split_once(mark).unwrap_or((&cell, ""));
        let groups: Vec<_> = whole.split(GROUP_MARKS).collect();
        if groups.len() > 1 && !are_thousands(&groups) {
            return None;
        }
        let point = if cell.contains(mark) { "." } else { "" };
        let plain = format!("{}{point}{decimals}", groups.concat());
        plain.parse().ok().filter(|number: &f64| number.is_finite())
    }
}

fn are_thousands(groups: &[&str]) -> bool {
    let first = groups[0].trim_start_matches(['-', '+']);
    let is_full = |group: &&str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
    (1..=3).contains(&first.len()) && !first.starts_with('0') && groups[1..].iter().all(is_full)
}

/// The two cells of a row that make a point.
#[derive(Clone, Copy)]
pub struct CellPair<'a> {
    pub line: usize,
    pub cells: [&'a str; 2],
}

impl CellPair<'_> {
    pub fn has_gap(&self) -> bool {
        self.cells.into_iter().any(is_missing)
    }
}

/// Reads cells with the decimal mark that is given, or else with the one that fits them all. Where a
/// point may group thousands, even `1.234` could be read both ways.
pub fn read_points(
    pairs: &[CellPair],
    point_may_group: bool,
    decimal: Option<DecimalMark>,
) -> Result<Vec<[f64; 2]>, String> {
    let cells = pairs.iter().flat_map(|pair| pair.cells.map(|cell| (pair.line, cell)));
    let read = |mark: DecimalMark| -> Result<Vec<f64>, (usize, &str)> {
        cells.clone().map(|(line, cell)| mark.parse(cell).ok_or((line, cell))).collect()
    };
    let with_point = read(decimal.unwrap_or(DecimalMark::Point));
    let with_comma = read(decimal.unwrap_or(DecimalMark::Comma));
    match (with_point, with_comma) {
        (Ok(first), Ok(second)) => {
            let has_commas = cells.clone().any(|(_, cell)| cell.contains(','));
            match cells.enumerate().find(|&(index, _)| first[index] != second[index]) {
                Some((_, (line, _))) if has_commas || point_may_group => Err(format!(
                    "on line {line}, the mark in a number could be for decimals or for thousands; \
                     add `decimal: Point` or `decimal: Comma`"
                )),
                _ => Ok(first.as_chunks().0.into()),
            }
        }
        (Ok(numbers), Err(_)) | (Err(_), Ok(numbers)) => Ok(numbers.as_chunks().0.into()),
        (Err(first), Err(second)) => {
            // The mark that reads further is the likelier one.
            let (line, cell) = if first.0 >= second.0 { first } else { second };
            let cause = match is_number(cell) {
                true => "does not fit the decimal mark of the rest; use one mark throughout",
                false => "is not a finite number; correct it",
            };
            Err(format!("on line {line}, `{}` {cause}", abbreviated(cell)))
        }
    }
}

/// Whether a cell is a number, with either decimal mark.
pub fn is_number(cell: &str) -> bool {
    DecimalMark::Point.parse(cell).or_else(|| DecimalMark::Comma.parse(cell)).is_some()
}

/// Whether a cell holds a result, good or bad, and so is not a title, a heading or a unit.
pub fn is_value(cell: &str) -> bool {
    is_number(cell) || is_failure(cell)
}

pub fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word))
}

/// What a calculation leaves when it fails, such as `#DIV/0!`, `NaN` or `-inf`. No heading is one.
pub fn is_failure(cell: &str) -> bool {
    let is_of_spreadsheet = cell.starts_with('#') && cell.ends_with(['!', '?']);
    let is_word = cell.len() > 1 && is_missing(cell);
    is_of_spreadsheet || is_word || cell.parse::<f64>().is_ok_and(|number| !number.is_finite())
}
