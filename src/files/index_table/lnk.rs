//! The `.lnk` files of optool: comments, a line with the number of rows and the density, and then
//! rows of the wavelength in µm, n and κ.

use super::TableOptions;
use super::meaning::ColumnContent;
use super::series::{ColumnPair, index_of, unit_of};
use super::unit::SpectralUnit;
use crate::files::table::{DataRow, DecimalMark, PREAMBLE, Separator, rows};
use crate::files::text::on_line;
use crate::numerics::statement::IndexTable;

/// `None` if the text is not in this format.
pub fn read(text: &str, options: &TableOptions) -> Option<Result<IndexTable, String>> {
    let start = data(text, PREAMBLE);
    let has_numbers = |row: &DataRow, count| [row.cells.len(), row.number_count()] == [count; 2];
    let is_lnk = has_numbers(start.first()?, 2) && has_numbers(start.get(1)?, 3);
    let count = start[0].cell(0).parse().ok().filter(|_| is_lnk)?;
    Some(table(data(text, usize::MAX), count, options))
}

/// The rows among the first `most` lines that are not comments.
fn data(text: &str, most: usize) -> Vec<DataRow> {
    let mut rows = rows(&text.replace('"', " "), Separator::Blanks, most);
    rows.retain(|row| !row.is_comment && !row.cell(0).starts_with(['!', '*']));
    rows
}

fn table(
    mut rows: Vec<DataRow>,
    count: usize,
    options: &TableOptions,
) -> Result<IndexTable, String> {
    let count_line = rows.remove(0).line;
    if rows.len() != count {
        let cause = format!(
            "there are two numbers, as where a .lnk file counts its rows, but {} rows follow and \
             not {count}; correct the line",
            rows.len()
        );
        return Err(on_line(count_line, cause));
    }
    if let Some(row) = rows.iter().find(|row| row.cells.len() != 3) {
        return Err(on_line(row.line, "a row of a .lnk file needs 3 numbers"));
    }
    // The count shows this to be one table, though it may join measurements that overlap.
    let wavelength = |row: &DataRow| DecimalMark::Point.parse(row.cell(0)).map(f64::to_bits);
    rows.sort_by_cached_key(wavelength);
    let unit = unit_of(None, options.unit, Some(SpectralUnit::MICROMETRE))?;
    let series =
        |column, meaning| ColumnPair { rows: &rows, positions: [0, column], unit, meaning };
    let kappa = (!options.is_lossless).then(|| series(2, ColumnContent::Kappa.into()));
    index_of(&series(1, ColumnContent::N.into()), kappa.as_ref(), false, options.decimal)
}
