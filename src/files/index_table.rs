//! Tables of the refractive index: the YAML and CSV of refractiveindex.info, and plain columns.

use yaml_rust2::YamlLoader;

use super::table::{self, DataPoints, DecimalMark, Heading, Headings};
use super::text::{on_line, text};
use crate::numerics::formula::abbreviated;
use crate::numerics::statement::{IndexTable, LengthUnit};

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

/// Pairs of a wavelength and a value.
type Curve = Vec<[f64; 2]>;

pub fn index_table(
    bytes: &[u8],
    unit: Option<LengthUnit>,
    decimal: Option<DecimalMark>,
) -> Result<IndexTable, String> {
    let text = text(bytes)?;
    let is_yaml = text.lines().any(|line| line.starts_with("DATA:"));
    let Found { real, imaginary, stated, usual } =
        if is_yaml { from_yaml(&text)? } else { from_columns(&text, decimal)? };
    if let Some((given, own)) = unit.zip(stated).filter(|(given, own)| given != own) {
        let [given, own] = [given, own].map(LengthUnit::name);
        return Err(format!(
            "its wavelengths are in {own}, but `unit` says {given}; remove `unit`"
        ));
    }
    let unit = unit.or(stated).or(usual).ok_or(
        "it does not say in which unit its wavelengths are; add one, as in \
         `Table(file: …, unit: \"um\")`",
    )?;
    IndexTable::new(unit, real, imaginary)
}

#[derive(Default)]
struct Found {
    real: Curve,
    /// Empty if it is 0 throughout.
    imaginary: Curve,
    /// The unit that the file names.
    stated: Option<LengthUnit>,
    /// The unit of the format that its headings are those of.
    usual: Option<LengthUnit>,
}

fn from_yaml(text: &str) -> Result<Found, String> {
    // An alias can stand for a tree of any size, and the database has none.
    let is_alias = |line: &str| line.contains(": &") || line.trim_start().starts_with("- &");
    if let Some(line) = text.lines().position(is_alias) {
        return Err(on_line(line + 1, "there is an anchor of YAML; write the table out"));
    }
    let documents = YamlLoader::load_from_str(text)
        .map_err(|error| on_line(error.marker().line(), error.info()))?;
    let entries = documents.first().and_then(|document| document["DATA"].as_vec());
    let mut found = Found { stated: Some(LengthUnit::Micrometre), ..Found::default() };
    for entry in entries.into_iter().flatten() {
        let kind = entry["type"].as_str().unwrap_or_default().trim();
        let (real, imaginary) = match kind {
            "tabulated nk" => (Some(1), Some(2)),
            "tabulated n" => (Some(1), None),
            "tabulated k" => (None, Some(1)),
            _ => {
                return Err(format!(
                    "it has data of the type `{}`, but only `tabulated` n and k are read; for a \
                     formula, take the CSV file from the same page of refractiveindex.info",
                    abbreviated(kind)
                ));
            }
        };
        let data = entry["data"].as_str().unwrap_or_default().trim();
        let first_line = text.lines().position(|line| Some(line.trim()) == data.lines().next());
        for (column, curve) in [(real, &mut found.real), (imaginary, &mut found.imaginary)] {
            let Some(column) = column else { continue };
            if !curve.is_empty() {
                return Err("it has two tables of one quantity; keep one".to_owned());
            }
            for (line, row) in (first_line.unwrap_or(0) + 1..).zip(data.lines()) {
                let numbers: Vec<_> = row.split_whitespace().map(str::parse::<f64>).collect();
                match (numbers.first(), numbers.get(column)) {
                    (None, _) => {}
                    (Some(Ok(wavelength)), Some(Ok(value))) => curve.push([*wavelength, *value]),
                    _ => return Err(on_line(line, format!("this is no row of `{kind}` data"))),
                }
            }
            // A few of the database's tables join measurements that overlap.
            curve.sort_by(|a, b| a[0].total_cmp(&b[0]));
        }
    }
    Ok(found)
}

fn from_columns(text: &str, decimal: Option<DecimalMark>) -> Result<Found, String> {
    let read = |text: &str, positions: [usize; 2]| {
        table::read_whole(text, &Headings(positions.map(Heading::Position)), decimal)
    };
    // refractiveindex.info puts k in a second table, below that of n.
    let lines: Vec<&str> = text.lines().collect();
    let heads =
        |line: &str, names: &[&str]| has_word(line, &WAVELENGTH_NAMES) && has_word(line, names);
    let is_second = |line: &&str| heads(line, &IMAGINARY_NAMES) && !has_word(line, &REAL_NAMES);
    let first_heading = lines.iter().position(|line| heads(line, &REAL_NAMES));
    let second =
        first_heading.and_then(|first| Some(first + lines[first..].iter().position(is_second)?));
    let upper = lines[..second.unwrap_or(lines.len())].join("\n");

    let table = read(&upper, [0, 1])?;
    let Columns { wavelength, real, imaginary, unit } = Columns::find(&table)?;
    let imaginary = match (second, imaginary) {
        (Some(line), _) => Some(read(&("\n".repeat(line) + &lines[line..].join("\n")), [0, 1])?),
        (None, Some(column)) => Some(read(&upper, [wavelength, column])?),
        (None, None) => None,
    };
    let is_of_database = table.above.last().is_some_and(|headings| headings == &["wl", "n"]);
    Ok(Found {
        real: in_order(read(&upper, [wavelength, real])?)?,
        imaginary: imaginary.map_or(Ok(Vec::new()), in_order)?,
        stated: unit,
        usual: is_of_database.then_some(LengthUnit::Micrometre),
    })
}

/// Rows that turn back are two tables, as for two temperatures, and must not be mixed.
fn in_order(DataPoints { mut points, lines, .. }: DataPoints) -> Result<Curve, String> {
    let mut steps = points.windows(2).map(|pair| pair[1][0] - pair[0][0]);
    let sense = steps.clone().find(|step| *step != 0.0).map_or(1.0, f64::signum);
    if let Some(row) = steps.position(|step| step * sense < 0.0) {
        return Err(on_line(
            lines[row + 1],
            "the wavelengths turn back; sort them, or keep one table",
        ));
    }
    if sense < 0.0 {
        points.reverse();
    }
    Ok(points)
}

/// What the rows above a table say of it.
struct Columns {
    wavelength: usize,
    real: usize,
    imaginary: Option<usize>,
    unit: Option<LengthUnit>,
}

impl Columns {
    fn find(table: &DataPoints) -> Result<Self, String> {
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
        let counts = is_announced || (pair[1] != "m" && is_bracketed && !is_of_number);
        LengthUnit::named(&pair[1]).filter(|_| counts)
    });
    let first = units.next()?;
    units.all(|other| other == first).then_some(first)
}
