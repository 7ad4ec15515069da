//! The YAML files of refractiveindex.info. Under `DATA`, each entry is a table or a formula.

use super::TableOptions;
use super::series::{Spectrum, unit_of};
use super::unit::SpectralUnit;
use crate::files::table::yaml::{YamlValue, scalars};
use crate::files::text::on_line;
use crate::numerics::formula::abbreviated;
use crate::numerics::statement::{IndexTable, LengthUnit};

/// `None` if the text is not in this format.
pub fn read(text: &str, options: &TableOptions) -> Option<Result<IndexTable, String>> {
    text.lines().any(|line| line.starts_with("DATA:")).then(|| table(text, options))
}

fn table(text: &str, options: &TableOptions) -> Result<IndexTable, String> {
    unit_of(Some(SpectralUnit::MICROMETRE), options.unit, None)?;
    let mut scalars = scalars(text)?;
    scalars.retain(|scalar| &*scalar.section == "DATA");
    let (mut formulas, mut real, mut imaginary) = (Vec::new(), Vec::new(), Vec::new());
    for entry in scalars.chunk_by(|first, second| first.mapping == second.mapping) {
        let kind = values(entry, "type").next().map_or("", |kind| kind.text.trim());
        let formula = kind.strip_prefix("formula ").and_then(|number| number.parse().ok());
        match (kind, formula) {
            ("tabulated nk", _) => {
                real.push(curve(entry, 1, 3)?);
                imaginary.push(curve(entry, 2, 3)?);
            }
            ("tabulated n", _) => real.push(curve(entry, 1, 2)?),
            ("tabulated k", _) => imaginary.push(curve(entry, 1, 2)?),
            (_, Some(number)) => formulas.push((number, entry)),
            (_, None) => {
                let kind = abbreviated(kind);
                let cause = format!("data of the type `{kind}` give neither n nor k");
                return Err(on_line(entry[0].line, cause));
            }
        }
    }
    if formulas.len() + real.len() > 1 || imaginary.len() > 1 {
        return Err("it gives one quantity twice; keep one entry".to_owned());
    }
    let imaginary = imaginary.pop().filter(|_| !options.is_lossless).unwrap_or_default();
    let Some((number, entry)) = formulas.pop() else {
        return IndexTable::new(LengthUnit::Micrometre, real.pop().unwrap_or_default(), imaginary);
    };
    // Older files call it `range`.
    let range = [numbers(entry, "wavelength_range")?, numbers(entry, "range")?].concat();
    let no_range = format!("`formula {number}` needs a `wavelength_range` of two numbers");
    let range = range.try_into().map_err(|_| on_line(entry[0].line, no_range))?;
    IndexTable::of_formula(number, &numbers(entry, "coefficients")?, range, imaginary)
}

fn values<'a>(entry: &'a [YamlValue], key: &'a str) -> impl Iterator<Item = &'a YamlValue> {
    entry.iter().filter(move |scalar| &*scalar.key == key)
}

fn numbers(entry: &[YamlValue], key: &str) -> Result<Vec<f64>, String> {
    let rows = values(entry, key).map(|scalar| row(&scalar.text, scalar.line));
    Ok(rows.collect::<Result<Vec<_>, _>>()?.concat())
}

fn row(text: &str, line: usize) -> Result<Vec<f64>, String> {
    let number = |word: &str| {
        let number = word.parse().ok().filter(|number: &f64| number.is_finite());
        number
            .ok_or_else(|| on_line(line, format!("`{}` is not a finite number", abbreviated(word))))
    };
    text.split_whitespace().map(number).collect()
}

/// One column of an entry whose rows have `width` numbers.
fn curve(entry: &[YamlValue], column: usize, width: usize) -> Result<Spectrum, String> {
    let mut curve = Vec::new();
    for (line, text) in values(entry, "data").flat_map(|data| (data.line..).zip(data.text.lines()))
    {
        match row(text, line)? {
            row if row.is_empty() => {}
            row if row.len() == width => curve.push([row[0], row[column]]),
            _ => return Err(on_line(line, format!("a row of this table needs {width} numbers"))),
        }
    }
    if curve.is_empty() {
        return Err(on_line(entry[0].line, "this table has no `data`"));
    }
    // A few of the database's tables join measurements that overlap.
    curve.sort_by(|a, b| a[0].total_cmp(&b[0]));
    Ok(curve)
}
