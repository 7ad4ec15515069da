//! A file of plain columns: what each column holds, as far as the file says.

use super::TableOptions;
use super::headings::{Headed, Preamble};
use super::meaning::{ColumnContent, Meaning};
use super::unit::SpectralUnit;
use crate::files::table::{DataRow, RowBlock, Separator, blocks, is_number};
use crate::files::text::on_line;

const MOST_COLUMNS: usize = 1000;

pub struct Sheet {
    pub separator: Separator,
    /// The rows of each table. refractiveindex.info puts a table of κ below that of n.
    pub tables: Vec<Vec<DataRow>>,
    /// The columns of the first table, and then those of the second.
    pub columns: Vec<Column>,
    /// The unit of wavelength that a comment gives.
    pub unit: Option<SpectralUnit>,
    /// Why columns without headings were not taken by their position.
    pub doubt: Option<String>,
}

pub struct Column {
    pub table: usize,
    pub position: usize,
    pub heading: String,
    pub meaning: Meaning,
    /// Whether it only numbers or names the rows, and so cannot be what is looked for.
    pub is_label: bool,
}

impl Sheet {
    pub fn read(text: &str, options: &TableOptions) -> Result<Self, String> {
        let (separator, blocks) = blocks(text, options.decimal)?;
        let lines: Vec<&str> = text.lines().collect();
        let (mut unit, mut doubtful_line) = (None, None);
        let mut tables: Vec<(Option<Vec<Headed>>, Vec<DataRow>)> = Vec::new();
        for RowBlock { above, rows } in blocks {
            if let Some(row) = above.iter().chain(&rows).find(|row| row.cells.len() > MOST_COLUMNS)
            {
                return Err(on_line(row.line, format!("there are over {MOST_COLUMNS} columns")));
            }
            let preamble = Preamble::new(&above, &rows[0], separator, &lines);
            let headings = preamble.headings();
            let has_value =
                headings.iter().flatten().any(|(_, meaning)| meaning.content.is_value());
            let text_row = above.iter().find(|row| !row.is_comment);
            let count = tables.len();
            match tables.last_mut() {
                None => {
                    unit = preamble.unit();
                    doubtful_line = preamble.doubtful_line(options.unit);
                    tables.push((headings, rows));
                }
                Some((last_headings, last_rows))
                    if (headings.is_some() && headings == *last_headings)
                        || (!has_value && text_row.is_none()) =>
                {
                    last_rows.extend(rows)
                }
                Some(_) if has_value && count == 1 => tables.push((headings, rows)),
                Some(_) => {
                    return Err(on_line(
                        text_row.unwrap_or(&rows[0]).line,
                        "another table starts; keep one table, or one of n and one of k",
                    ));
                }
            }
        }

        let mut sheet = Self { separator, tables: vec![], columns: vec![], unit, doubt: None };
        for (headings, rows) in tables {
            check_widths(&rows, headings.as_deref(), separator)?;
            let headings = headings.unwrap_or_else(|| {
                sheet.doubt = doubt(&rows, doubtful_line);
                by_position(rows[0].cells.len(), sheet.doubt.is_none(), options)
            });
            for (position, (heading, meaning)) in headings.into_iter().enumerate() {
                let is_unknown = meaning.content == ColumnContent::Unknown;
                let has_numbers = || rows.iter().any(|row| is_number(row.cell(position)));
                // To pandas, the "index" is the number of the row.
                let may_count = is_unknown || heading.eq_ignore_ascii_case("index");
                let is_label =
                    (may_count && counts_rows(&rows, position)) || (is_unknown && !has_numbers());
                let table = sheet.tables.len();
                sheet.columns.push(Column { table, position, heading, meaning, is_label });
            }
            sheet.tables.push(rows);
        }
        Ok(sheet)
    }
}

/// Refuses rows whose values may have slipped into other columns.
fn check_widths(
    rows: &[DataRow],
    headings: Option<&[Headed]>,
    separator: Separator,
) -> Result<(), String> {
    let width = headings.map_or(rows[0].cells.len(), <[_]>::len);
    // Blanks cannot show which cell is empty.
    let fits = |count: usize| count == width || (count < width && separator != Separator::Blanks);
    match rows.iter().find(|row| !fits(row.cells.len())) {
        Some(row) => Err(on_line(
            row.line,
            format!(
                "there are {} values, but the table has {width} columns; if cells are empty, or \
                 numbers have commas or blanks in them, put semicolons between the columns",
                row.cells.len()
            ),
        )),
        None => Ok(()),
    }
}

/// Why columns without headings may not be wavelength, n and κ.
fn doubt(rows: &[DataRow], doubtful_line: Option<usize>) -> Option<String> {
    // Whole micrometres look like numbers of rows too, but then the third column is κ, and small.
    let is_like_n =
        |row: &DataRow| row.cell(2).replace(',', ".").parse().is_ok_and(|n: f64| n >= 1.0);
    let cause = match doubtful_line {
        Some(line) => format!("line {line} suggests that they are not wavelength, n and k"),
        None if rows[0].cells.len() > 3 => "there are more than three".to_owned(),
        None if counts_rows(rows, 0) && rows.iter().all(is_like_n) => {
            "the first seems to number the rows".to_owned()
        }
        None => return None,
    };
    Some(format!("its {} columns have no headings that fit them, and {cause}", rows[0].cells.len()))
}

fn by_position(width: usize, is_plain: bool, options: &TableOptions) -> Vec<Headed> {
    let is_reciprocal = options.unit.is_some_and(|unit| !unit.is_length());
    let axis = if is_reciprocal { ColumnContent::Reciprocal } else { ColumnContent::Wavelength };
    let quantities = match is_plain && !options.names_columns() {
        true => [axis, ColumnContent::N, ColumnContent::Kappa].into_iter().take(width).collect(),
        false => vec![ColumnContent::Unknown; width],
    };
    quantities.into_iter().map(|content| (String::new(), content.into())).collect()
}

/// Whether a column goes 0, 1, 2, … or 1, 2, 3, …
fn counts_rows(rows: &[DataRow], position: usize) -> bool {
    let counts_from = |first: usize| {
        (first..).zip(rows).all(|(count, row)| row.cell(position).parse() == Ok(count))
    };
    rows.len() > 1 && (counts_from(0) || counts_from(1))
}
