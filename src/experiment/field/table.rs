//! `Table`: a refractive index from a file, and the unit of length that it needs.

use std::path::Path;
use std::sync::Arc;

use serde::Deserialize;

use super::definition::{Definition, Reading, Values};
use crate::files::table::{DecimalMark, MAX_BYTES};
use crate::files::{Files, index_table};
use crate::numerics::statement::{LengthUnit, Material, Setting};
use crate::syntax::{Diagnostic, Spanned, Value};

pub static LENGTH_UNIT: Definition = Definition::new(
    "length_unit",
    "What the lengths are in: m, cm, mm, um or nm. A table needs it, and axes show it",
    Setting::LengthUnit,
    Values::One(|value| {
        let unit = read_unit(value)?;
        Ok(Reading::new(unit.name().to_owned(), move |statement| {
            statement.length_unit = Some(unit)
        }))
    }),
);

fn read_unit(value: &Value) -> Result<LengthUnit, Diagnostic> {
    let unit = value.text().ok().and_then(|name| LengthUnit::named(&name));
    unit.ok_or_else(|| value.mismatch(r#"one of "m", "cm", "mm", "um" and "nm""#))
}

/// What tables and legends call it, and the material.
pub fn read_table(value: &Value, files: &Files) -> Result<(String, Material), Diagnostic> {
    #[derive(Deserialize)]
    struct Table {
        file: Spanned<String>,
        unit: Option<Value>,
        decimal: Option<DecimalMark>,
    }
    let Table { file, unit, decimal } = value.read()?;
    let unit = unit.as_ref().map(read_unit).transpose()?;
    let table = files.once(&file, &format!("index {unit:?} {decimal:?}"), || {
        files.read(&file, MAX_BYTES, |bytes| index_table(bytes, unit, decimal).map(Arc::new))
    })?;
    let stem = Path::new(&file.value).file_stem().unwrap_or_default().to_string_lossy();
    Ok((files.distinct_name(&stem, &file), Material::table(table)))
}
