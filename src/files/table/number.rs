//! What a cell holds: a number in any country's notation, or a sign that there is none.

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

/// With either decimal mark.
pub fn is_number(cell: &str) -> bool {
    DecimalMark::Point.parse(cell).or_else(|| DecimalMark::Comma.parse(cell)).is_some()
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
