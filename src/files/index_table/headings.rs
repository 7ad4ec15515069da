//! What the text above a table's numbers says: which row holds the headings, and in what unit.

use super::meaning::{
    FILLERS, LONGEST_HEADING, Meaning, Role, WAVELENGTH, is_in, names_permittivity,
};
use super::unit::{SpectralUnit, per_length};
use super::words::words;
use crate::files::table::{DataRow, PREAMBLE, Separator, is_number};

/// Words in a title which show that columns without headings may not be wavelength, n and κ.
const OTHER_VALUES: &str = "delta δ transmission transmittance reflectance absorbance \
    extraordinary birefringence";
const OTHER_AXES: &str =
    "energy energies frequency frequencies wavenumber wavenumbers ev kev ghz thz";

/// The rows of text above a block of numbers, each with its line as it was written.
pub struct Preamble<'a> {
    rows: Vec<(&'a DataRow, &'a str)>,
    separator: Separator,
    /// The first row of the numbers.
    first: &'a DataRow,
    may_be_permittivity: bool,
}

/// A column's heading as it is written, and what it means.
pub type Headed = (String, Meaning);

impl<'a> Preamble<'a> {
    pub fn new(
        above: &'a [DataRow],
        first: &'a DataRow,
        separator: Separator,
        lines: &[&'a str],
    ) -> Self {
        let line = |row: &DataRow| lines[row.line - 1].trim_start_matches([' ', '#', '%', '!']);
        let near = &above[above.len().saturating_sub(PREAMBLE)..];
        let rows: Vec<_> = near.iter().map(|row| (row, line(row))).collect();
        let may_be_permittivity = rows.iter().any(|(_, line)| names_permittivity(&words(line)));
        Self { rows, separator, first, may_be_permittivity }
    }

    fn meaning(&self, heading: &str) -> Meaning {
        Meaning::of(heading, self.may_be_permittivity)
    }

    /// One for each column, if any row holds headings.
    pub fn headings(&self) -> Option<Vec<Headed>> {
        let candidates = self.rows.iter().enumerate().filter_map(|(index, &(row, line))| {
            let cells = self.cells(row, line)?;
            let is_known = |cell: &&String| self.meaning(cell).content.role().is_some();
            let known = cells.iter().filter(is_known).count();
            // A row of units or of remarks may follow the headings, and a title may precede them.
            let is_last = index + 1 == self.rows.len();
            let rank = (known > 0 || is_last, !row.is_comment, known, index);
            (known > 0 || !self.is_title(row, line)).then_some((rank, index, cells))
        });
        let (_, index, headings) = candidates.max_by_key(|(rank, ..)| *rank)?;
        let mut whole = headings.clone();
        for &(row, line) in &self.rows[index + 1..] {
            let cells = self.cells(row, line).unwrap_or_else(|| row.cells.clone());
            let is_units = cells.iter().any(|cell| is_unit(cell));
            if is_units || (!row.is_comment && cells.len() == headings.len()) {
                for (heading, cell) in whole.iter_mut().zip(cells) {
                    *heading += &format!(" ({})", cell.trim_matches(['(', ')', '[', ']']));
                }
            }
        }
        Some(headings.into_iter().zip(whole.iter().map(|whole| self.meaning(whole))).collect())
    }

    /// Whether a row in which no heading is known is a title that happens to have the right length.
    fn is_title(&self, row: &DataRow, line: &str) -> bool {
        let is_word = |word: &str| word.len() > 2 && word.chars().all(char::is_alphabetic);
        let is_phrase = !line.contains("  ") && !line.contains('_') && line.split(' ').any(is_word);
        match self.separator {
            Separator::Blanks => {
                let is_last = self.rows.last().is_some_and(|(last, _)| last.line == row.line);
                let is_apart = !is_last || self.first.line > row.line + 1;
                is_phrase && (row.is_comment || is_apart)
            }
            _ => is_phrase && row.cells.len() == 1,
        }
    }

    /// A row's cells, if it can be cut into one for each column.
    fn cells(&self, row: &DataRow, line: &str) -> Option<Vec<String>> {
        let width = self.first.cells.len();
        if self.separator != Separator::Blanks && !row.is_comment && row.cells.len() >= width {
            return Some(with_units_joined(row.cells.clone(), width));
        }
        if line.len() > LONGEST_HEADING * width || (row.is_comment && is_about_unit(line)) {
            return None;
        }
        // A comment need not have the separator of the numbers.
        let line = without_lead(line);
        let split = |mark: &str| -> Vec<String> {
            let cells = line.split(mark).map(str::trim).filter(|cell| !cell.is_empty());
            cells.map(|cell| cell.trim_start_matches('"').to_owned()).collect()
        };
        let quoted = (line.starts_with('"') && !row.is_comment).then(|| row.cells.clone());
        let marked = ["\t", ";", ",", "  "].map(split);
        let spaced = [false, true].map(|long| phrases(line, long));
        let ways = quoted.into_iter().chain(marked).chain(spaced);
        let cells = ways.map(|way| with_units_joined(way, width)).find(|way| way.len() == width)?;
        (!row.is_comment || !cells.iter().any(|cell| is_number(cell))).then_some(cells)
    }

    /// The unit that a comment such as `# wavelengths in nm` gives.
    pub fn unit(&self) -> Option<SpectralUnit> {
        let mut units = self.rows.iter().filter_map(|(_, line)| stated_unit(line));
        let first = units.next()?;
        units.all(|other| other == first).then_some(first)
    }

    /// A line which suggests that columns without headings are not wavelength, n and κ.
    pub fn doubtful_line(&self, unit: Option<SpectralUnit>) -> Option<usize> {
        let axis_is_known = unit.is_some_and(|unit| !unit.is_length());
        let mut has_named_n = false;
        let mut is_doubtful = |line: &str| {
            let plain = line.split(|c: char| !c.is_alphanumeric());
            let k_is_first = plain.into_iter().any(|word| {
                has_named_n |= is_in("n N refractive Refractive real Real Re", word);
                !has_named_n && is_in("k κ extinction Extinction imaginary Imaginary Im", word)
            });
            let words = words(&line.to_lowercase());
            let has = |list| words.iter().any(|word| is_in(list, word));
            let has_phrase = |phrase| format!(" {} ", words.join(" ")).contains(phrase);
            k_is_first
                || names_permittivity(&words)
                || has(OTHER_VALUES)
                || (has(OTHER_AXES) && !axis_is_known)
                || [" n - 1 ", " absorption coefficient ", " cm - 1 "].into_iter().any(has_phrase)
        };
        let doubtful = self.rows.iter().find(|(_, line)| is_doubtful(line));
        // The last row may be headings after all, with too few or too many cells.
        let is_like_headings = |(row, line): &&(&DataRow, &str)| {
            let cells = phrases(&without_lead(line).replace([',', ';'], " "), true);
            let is_symbol = |cell: &String| self.meaning(cell).is_sure && !cell.contains(' ');
            let starts_with_axis = cells
                .first()
                .is_some_and(|first| self.meaning(first).content.role() == Some(Role::Wavelength));
            let has_cells =
                self.separator != Separator::Blanks && !row.is_comment && row.cells.len() > 1;
            cells.len() > 1
                && !is_about_unit(line)
                && (has_cells || starts_with_axis || cells.iter().all(is_symbol))
        };
        doubtful.or(self.rows.last().filter(is_like_headings)).map(|(row, _)| row.line)
    }
}

fn is_unit(cell: &str) -> bool {
    let name = cell.trim_matches(['(', ')', '[', ']']);
    SpectralUnit::named(name).is_some() || per_length(name).is_some()
}

/// Where there are too many cells, a separator may have cut `Wavelength, nm` in two.
fn with_units_joined(mut cells: Vec<String>, width: usize) -> Vec<String> {
    if let Some(at) = cells.iter().position(|cell| is_unit(cell))
        && at > 0
        && cells.len() > width
    {
        let unit = cells.remove(at);
        cells[at - 1] += &format!(" {unit}");
    }
    cells
}

/// Without a lead such as `columns:` or `FORMAT=`.
fn without_lead(line: &str) -> &str {
    let is_lead = |lead: &str| !lead.contains(['(', '[']) && !is_in(WAVELENGTH, lead.trim());
    line.split_once([':', '=']).filter(|(lead, _)| is_lead(lead)).map_or(line, |(_, rest)| rest)
}

/// The parts of a line between blanks, but `E (eV)` and `n - 1` are one part each. With `long`, so
/// are `wavelength in nm` and `real part of the refractive index`.
fn phrases(line: &str, long: bool) -> Vec<String> {
    let mut phrases: Vec<String> = Vec::new();
    let (mut is_open, mut brackets) = (false, 0);
    for word in line.split_whitespace() {
        let small = word.to_lowercase();
        let is_sign = is_in("- − /", word);
        let is_bracketed = word.starts_with(['(', '[']);
        let is_tail = is_sign || small == "-1" || is_in("in of", &small);
        let is_long_tail = (is_in(FILLERS, &small) && !is_in("photon vacuum relative", &small))
            || small == "number"
            || is_unit(word);
        match phrases.last_mut() {
            // In a row of units, each bracket is a cell.
            Some(last) if is_bracketed && !is_open && last.starts_with(['(', '[']) => {
                phrases.push(word.into())
            }
            Some(last) if is_open || is_bracketed || is_tail || (long && is_long_tail) => {
                *last += &format!(" {word}");
            }
            _ => phrases.push(word.to_owned()),
        }
        brackets += word.matches(['(', '[']).count();
        brackets = brackets.saturating_sub(word.matches([')', ']']).count());
        is_open = is_sign
            || is_in("in of the refractive", &small)
            || (long && is_in("photon vacuum relative", &small))
            || brackets > 0;
    }
    phrases
}

/// The unit that follows the word "wavelength".
fn stated_unit(line: &str) -> Option<SpectralUnit> {
    let words = words(&line.to_lowercase());
    let mut after = words.iter().skip_while(|word| !is_in(WAVELENGTH, word)).skip(1);
    let unit = after.find(|word| !is_in("in is are given unit units of =", word))?;
    // After "wavelength", an m may be the index and an a may be English.
    let is_symbol = unit.chars().count() > 1 || unit == "å" || line.trim_end().ends_with("in m");
    SpectralUnit::named(unit).filter(|unit| is_symbol && unit.is_length())
}

/// Whether a line is a sentence about the unit, and names no column but the wavelength.
fn is_about_unit(line: &str) -> bool {
    let words = words(line);
    let is_sentence = words.iter().any(|word| is_in("wavelengths is are unit units", word));
    let mut meanings = words.iter().map(|word| Meaning::of(word, false));
    let is_value = |meaning: Meaning| meaning.is_sure && meaning.content.is_value();
    is_sentence && stated_unit(line).is_some() && !meanings.any(is_value)
}
