//! DDSCAT's tables: a title, a line of five numbers that says which column is which, headings that
//! DDSCAT does not read, and the rows.
//!
//! The five are the columns of the wavelength in µm, n, κ, ε′ and ε″, or 0 for none. A minus sign
//! stands for the energy in eV, for n − 1 and for ε′ − 1. Where there is an ε′, DDSCAT takes it.

use super::TableOptions;
use super::meaning::ColumnContent;
use super::series::{ColumnPair, index_of, unit_of};
use super::unit::SpectralUnit;
use super::words::split_unit;
use crate::files::table::{DataRow, PREAMBLE, Separator, is_number, rows};
use crate::files::text::on_line;
use crate::numerics::statement::IndexTable;

/// `None` if the text is not in this format.
pub fn read(text: &str, options: &TableOptions) -> Option<Result<IndexTable, String>> {
    let lines = text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty());
    // A table of plain columns could start with five whole numbers too, but with no text.
    let has_text = |line: &str| cells(line).any(|cell| !is_number(cell));
    let pairs = lines.clone().zip(lines.skip(1)).take(PREAMBLE);
    let (index, columns) = pairs
        .take_while(|((_, line), (_, next))| has_text(line) || has_text(next))
        .find_map(|((index, line), _)| Some((index, column_line(line)?)))?;
    Some(table(text, index, columns, options))
}

/// Fortran takes commas for blanks.
fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split([' ', '\t', ',', '=']).filter(|cell| !cell.is_empty())
}

fn column_line(line: &str) -> Option<[i8; 5]> {
    let numbers: Vec<i8> = cells(line).take(5).map_while(|cell| cell.parse().ok()).collect();
    let columns: [i8; 5] = numbers.try_into().ok()?;
    // DDSCAT reads at most ten columns.
    let is_column = |column: &i8| column.unsigned_abs() <= 10;
    let is_repeated = |at: usize| columns[at] != 0 && columns[..at].contains(&columns[at]);
    let is_list = columns[0] != 0 && columns.iter().all(is_column) && !(0..5).any(is_repeated);
    is_list.then_some(columns)
}

fn table(
    text: &str,
    column_line: usize,
    [axis, n, kappa, eps1, eps2]: [i8; 5],
    options: &TableOptions,
) -> Result<IndexTable, String> {
    let mut rows = rows(&text.replace([',', '"'], " "), Separator::Blanks, usize::MAX);
    rows.retain(|row| row.line > column_line + 1);
    let is_data = |row: &DataRow| !row.is_comment && is_number(row.cell(0));
    let headings = rows.first().filter(|row| !is_data(row)).map(|row| row.cells.join(" "));
    rows.drain(..usize::from(headings.is_some()));
    rows.retain(|row| !row.is_comment);
    if let Some(pair) =
        rows.windows(2).find(|pair| pair[0].number_count() != pair[1].number_count())
    {
        return Err(on_line(pair[1].line, "the number of values changes"));
    }

    // DDSCAT is also run with all lengths in another unit, which the headings may then name.
    let in_headings = headings.and_then(|headings| split_unit(&headings, SpectralUnit::named));
    let in_headings = in_headings.map(|(unit, _)| unit).filter(|unit| unit.is_length());
    let stated = if axis < 0 { SpectralUnit::named("eV") } else { in_headings };
    let unit = unit_of(stated, options.unit, Some(SpectralUnit::MICROMETRE))?;
    let series = |column: i8, content: ColumnContent| {
        let [axis, value] = [axis, column].map(|column| usize::from(column.unsigned_abs()));
        let positions = [axis - 1, value.checked_sub(1)?];
        Some(ColumnPair { rows: &rows, positions, unit, meaning: content.into() })
    };
    let real = match (eps1.signum(), n.signum()) {
        (1, _) => series(eps1, ColumnContent::Eps1),
        (-1, _) => series(eps1, ColumnContent::Eps1MinusOne),
        (_, -1) => series(n, ColumnContent::NMinusOne),
        _ => series(n, ColumnContent::N),
    };
    let real = real.ok_or_else(|| on_line(column_line + 1, "no column is given for n or ε′"))?;
    let imaginary = if eps1 == 0 {
        series(kappa, ColumnContent::Kappa)
    } else {
        series(eps2, ColumnContent::Eps2)
    };
    index_of(&real, imaginary.filter(|_| !options.is_lossless).as_ref(), false, options.decimal)
}
