//! Tables of the refractive index, in the formats of `docs/index-tables.md`.
//!
//! A file of plain columns goes from `sheet`, which finds each column's heading and meaning, through
//! `choice`, which picks the columns or asks for them, to `series`, which converts them to n and κ.
//! The other formats say themselves what their columns are.

mod choice;
mod database;
mod ddscat;
mod headings;
mod lnk;
mod meaning;
mod series;
mod sheet;
#[cfg(test)]
mod tests;
mod unit;
mod words;

pub use self::unit::SpectralUnit;
use super::table::{DecimalMark, Heading};
use super::text::text;
use crate::numerics::statement::IndexTable;

/// What the user says of a table, where its file leaves it open.
#[derive(Debug, Default)]
pub struct TableOptions {
    pub unit: Option<SpectralUnit>,
    pub decimal: Option<DecimalMark>,
    /// The column of the wavelengths of the real part, and that of the imaginary part's.
    pub wavelength: Option<[Heading; 2]>,
    pub n: Option<Heading>,
    pub k: Option<Heading>,
    pub eps1: Option<Heading>,
    pub eps2: Option<Heading>,
    /// Whether to leave out the imaginary part.
    pub is_lossless: bool,
}

impl TableOptions {
    fn names_columns(&self) -> bool {
        let values = [&self.n, &self.k, &self.eps1, &self.eps2];
        self.wavelength.is_some() || values.iter().any(|column| column.is_some())
    }
}

pub fn index_table(bytes: &[u8], options: &TableOptions) -> Result<IndexTable, String> {
    let text = text(bytes)?;
    let formats = [database::read, ddscat::read, lnk::read];
    match formats.into_iter().find_map(|read| read(&text, options)) {
        Some(Ok(_)) if options.names_columns() => {
            Err("its format says what each column is, so `Table` must name none".to_owned())
        }
        Some(table) => table,
        None => choice::read(&sheet::Sheet::read(&text, options)?, options),
    }
}
