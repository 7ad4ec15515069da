//! Tables of the refractive index: the YAML and CSV of refractiveindex.info, and plain columns.

mod headings;

use yaml_rust2::YamlLoader;

use self::headings::{Columns, second_table};
use super::table::{self, DataPoints, DecimalMark, Heading, Headings};
use super::text::{on_line, text};
use crate::numerics::formula::abbreviated;
use crate::numerics::statement::{IndexTable, LengthUnit};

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
    let lines: Vec<&str> = text.lines().collect();
    let second = second_table(&lines);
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
