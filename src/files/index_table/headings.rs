//! Which column of a table of the index is which, and in what unit, from the words above it.

use crate::files::table::DataPoints;
use crate::numerics::formula::abbreviated;
use crate::numerics::statement::LengthUnit;

const REAL_NAMES: [&str; 8] = ["n", "re", "real", "nre", "nr", "nreal", "mre", "mr"];
const IMAGINARY_NAMES: [&str; 11] =
    ["k", "κ", "kappa", "im", "imag", "imaginary", "nim", "ni", "nimag", "mim", "mi"];
const WAVELENGTH_NAMES: [&str; 7] =
    ["wavelength", "wavelengths", "wl", "lambda", "lam", "λ", "wvl"];
/// Words that show a table to be of something else.
const OTHER_QUANTITIES: [&str; 14] = [
    "ev",
    "energy",
    "frequency",
    "hz",
    "ghz",
    "thz",
    "wavenumber",
    "eps",
    "epsilon",
    "eps1",
    "ε",
    "e1",
    "permittivity",
    "alpha",
];

/// The position of the headings of k, which refractiveindex.info puts in a table below that of n.
pub fn second_table(lines: &[&str]) -> Option<usize> {
    let heads =
        |line: &str, names: &[&str]| has_word(line, &WAVELENGTH_NAMES) && has_word(line, names);
    let is_second = |line: &&str| heads(line, &IMAGINARY_NAMES) && !has_word(line, &REAL_NAMES);
    let first_heading = lines.iter().position(|line| heads(line, &REAL_NAMES));
    first_heading.and_then(|first| Some(first + lines[first..].iter().position(is_second)?))
}

/// What the rows above a table say of it.
pub struct Columns {
    pub wavelength: usize,
    pub real: usize,
    pub imaginary: Option<usize>,
    pub unit: Option<LengthUnit>,
}

impl Columns {
    pub fn find(table: &DataPoints) -> Result<Self, String> {
        let rows: Vec<_> = table.above.iter().map(|row| with_units_joined(row)).collect();
        let column =
            |row: &[String], names: &[&str]| row.iter().position(|cell| has_word(cell, names));
        // In "Im(n)" and "n_imag", n is not the real part.
        let real_column = |row: &[String]| {
            row.iter()
                .position(|cell| has_word(cell, &REAL_NAMES) && !has_word(cell, &IMAGINARY_NAMES))
        };
        let is_missing_k = |row: &Vec<String>| {
            table.width == 2
                && real_column(row) == Some(1)
                && column(row, &IMAGINARY_NAMES) == Some(2)
        };
        if rows.iter().any(is_missing_k) {
            return Err("its column of k is empty; fill it, or remove its heading".to_owned());
        }
        let is_as_wide = |row: &&Vec<String>| row.len() == table.width;
        let headings = rows.iter().rfind(|row| is_as_wide(row) && real_column(row).is_some());
        let nearest = headings.or(rows.last()).map_or(&[][..], Vec::as_slice);
        let named = headings.and_then(|row| column(row, &WAVELENGTH_NAMES));
        if let Some(other) = column(nearest, &OTHER_QUANTITIES).filter(|_| named.is_none()) {
            return Err(format!(
                "it has a column `{}`, but its columns must be wavelength, n and k",
                abbreviated(&nearest[other])
            ));
        }
        let wavelength = named.unwrap_or(0);
        let real = headings.and_then(|row| real_column(row)).unwrap_or(1);
        let imaginary = headings.and_then(|row| column(row, &IMAGINARY_NAMES));
        let is_plain = table.width == 3 && [wavelength, real] == [0, 1];
        let is_plain = is_plain && column(nearest, &OTHER_QUANTITIES).is_none();
        if wavelength == real || (table.width > 2 && imaginary.is_none() && !is_plain) {
            return Err(format!(
                "it is not clear which of its {} columns is which; head them `wavelength`, `n` and `k`",
                table.width
            ));
        }

        // The unit is in the wavelength's heading, under it, or in a sentence about wavelengths.
        let above_column = |row: &Vec<String>| {
            let cell = row.get(wavelength)?;
            let is_alone = || LengthUnit::named(cell.trim_matches(['(', ')', '[', ']']));
            unit_in(cell).filter(|_| Some(row) == headings).or_else(is_alone)
        };
        let in_sentence = |row: &Vec<String>| {
            let sentence = row.join(" ");
            unit_in(&sentence).filter(|_| has_word(&sentence, &WAVELENGTH_NAMES))
        };
        let unit = rows.iter().rev().find_map(above_column);
        let unit = unit.or_else(|| rows.iter().rev().find_map(in_sentence));
        Ok(Self { wavelength, real, imaginary: imaginary.or(is_plain.then_some(2)), unit })
    }
}

/// Blanks between columns also part "wavelength" from "(nm)".
fn with_units_joined(row: &[String]) -> Vec<String> {
    let mut cells: Vec<String> = Vec::new();
    for cell in row {
        match cells.last_mut() {
            Some(last) if cell.starts_with(['(', '[']) && !last.starts_with(['(', '[']) => {
                *last += cell
            }
            _ => cells.push(cell.clone()),
        }
    }
    cells
}

fn words(text: &str) -> impl Iterator<Item = String> {
    text.split(|c: char| !c.is_alphanumeric())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
}

fn has_word(text: &str, names: &[&str]) -> bool {
    words(text).any(|word| names.contains(&word.as_str()))
}

/// The one unit that a text names. An m may be the index, and a unit after a number is that number's.
fn unit_in(text: &str) -> Option<LengthUnit> {
    let words: Vec<_> = words(text).collect();
    let mut units = words.windows(2).filter_map(|pair| {
        let is_announced = pair[0] == "in" || WAVELENGTH_NAMES.contains(&pair[0].as_str());
        let is_bracketed =
            ["(", "["].iter().any(|open| text.contains(&format!("{open}{}", pair[1])));
        let is_of_number = pair[0].ends_with(|c: char| c.is_ascii_digit());
        let is_metre =
            ["(m)", "[m]", "_m", "/m", ", m", "in m"].iter().any(|own| text.contains(own));
        let counts =
            (is_announced || (is_bracketed && !is_of_number)) && (pair[1] != "m" || is_metre);
        LengthUnit::named(&pair[1]).filter(|_| counts)
    });
    let first = units.next()?;
    units.all(|other| other == first).then_some(first)
}
