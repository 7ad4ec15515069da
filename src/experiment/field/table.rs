//! `Table`: a refractive index from a file.

use std::path::Path;

use serde::Deserialize;

use crate::files::table::{DecimalMark, Heading, MAX_BYTES};
use crate::files::{Files, SpectralUnit, TableOptions, index_table};
use crate::numerics::statement::Material;
use crate::syntax::{Diagnostic, Spanned, Value};

/// What tables and legends call it, and the material.
pub fn read_table(value: &Value, files: &Files) -> Result<(String, Material), Diagnostic> {
    #[derive(Deserialize)]
    struct Table {
        file: Spanned<String>,
        unit: Option<Value>,
        decimal: Option<DecimalMark>,
        wavelength: Option<Value>,
        n: Option<Heading>,
        k: Option<Value>,
        eps1: Option<Heading>,
        eps2: Option<Heading>,
    }
    let Table { file, unit, decimal, wavelength, n, k, eps1, eps2 } = value.read()?;
    let is_lossless = k.as_ref().is_some_and(|k| k.whole(0..=0).is_ok());
    let options = TableOptions {
        unit: unit.as_ref().map(read_spectral_unit).transpose()?,
        decimal,
        wavelength: wavelength.as_ref().map(read_grids).transpose()?,
        n,
        k: k.filter(|_| !is_lossless).map(|k| k.read()).transpose()?,
        eps1,
        eps2,
        is_lossless,
    };
    let table = files.once(&file, &format!("index {options:?}"), &|| {
        files.read(&file, MAX_BYTES, &|bytes| index_table(bytes, &options))
    })?;

    // Two materials from one file, such as the two indices of a crystal, need two names.
    let columns = [&options.n, &options.k, &options.eps1, &options.eps2].into_iter().flatten();
    let mut label: String = columns.map(|column| format!(" {column}")).collect();
    label += if is_lossless { " lossless" } else { "" };
    let stem = Path::new(&file.value).file_stem().unwrap_or_default().to_string_lossy();
    let name = files.distinct_name(&stem, &file) + &label;
    Ok((name, Material::table(table)))
}

fn read_spectral_unit(value: &Value) -> Result<SpectralUnit, Diagnostic> {
    let unit = value.text().ok().and_then(|name| SpectralUnit::named(&name));
    unit.ok_or_else(|| value.mismatch(r#"a unit such as "um", "nm", "eV", "cm-1" or "GHz""#))
}

/// The column of the wavelengths of n, and that of κ's.
fn read_grids(value: &Value) -> Result<[Heading; 2], Diagnostic> {
    match value.components() {
        None => Ok([value.read()?, value.read()?]),
        Some([real, imaginary]) => Ok([real.read()?, imaginary.read()?]),
        Some(_) => Err(value.mismatch("one column, or two: that for n and that for κ")),
    }
}
