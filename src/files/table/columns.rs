//! Two columns of numbers from the text of a table. What could be read in two ways is refused.

use std::borrow::Cow;

use super::layout::{Headings, TableStart, after_units, open_quote, why_not_found};
use super::lines::{DataRow, Separator, rows};
use super::number::{CellPair, DecimalMark, is_missing, is_number, read_points};
use super::yaml;

/// A file of many blocks would otherwise fill the page with warnings.
const MOST_WARNINGS: usize = 3;

#[derive(Debug)]
pub struct DataPoints {
    pub points: Vec<[f64; 2]>,
    /// What was left out or joined.
    pub warnings: Vec<String>,
    /// The number of cells in the widest row of data.
    pub width: usize,
    /// The first line that has data but gives no point.
    first_omitted: Option<usize>,
}

/// Rows of data under one row of headings.
struct DataBlock<'a> {
    headings: Option<&'a DataRow>,
    positions: [usize; 2],
    rows: Vec<&'a DataRow>,
}

/// Like [`read`], for a table in which every row counts.
pub fn read_whole(
    text: &str,
    headings: &Headings,
    decimal: Option<DecimalMark>,
) -> Result<DataPoints, String> {
    if !text.contains(|c: char| c.is_ascii_digit()) {
        return Err("it has no rows of numbers".to_owned());
    }
    let table = read(text, headings, decimal)?;
    match table.first_omitted {
        None => Ok(table),
        Some(line) => Err(format!(
            "on line {line}, a value is missing or another table starts; the file must hold one \
             table, with every value"
        )),
    }
}

pub fn read(
    text: &str,
    headings: &Headings,
    decimal: Option<DecimalMark>,
) -> Result<DataPoints, String> {
    let mut warnings = Vec::new();
    let mut text = Cow::from(text);
    let mut tables = yaml::tables(&text).into_iter();
    if let Some(table) = tables.next() {
        warnings.extend(tables.next().map(|next| other_table(next.line)));
        // Blank lines in front keep the numbers of the lines.
        text = ("\n".repeat(table.line - 1) + &table.text).into();
    }

    let start = TableStart::find(&text, headings, decimal)
        .ok_or_else(|| why_not_found(&text, headings, decimal))?;
    let rows = rows(&text, start.separator, usize::MAX);
    if let Some(row) = rows.iter().find(|row| row.has_open_quote) {
        return Err(open_quote(row));
    }
    if let Some(row) = start.headings.map(|index| &rows[index]).filter(|row| !row.is_comment)
        && !headings.has_names()
        && is_number(row.cell(start.positions[1]))
    {
        warnings.push(format!("line {} is taken for headings, though it has a number", row.line));
    }
    let mut pairs = Vec::new();
    for block in blocks(&rows, &start, headings, &mut warnings) {
        block.headings.map_or(Ok(()), |row| headings.check_distinct(row))?;
        block.check_widths(start.separator, headings.has_names())?;
        pairs.extend(block.rows.iter().map(|row| row.pair(block.positions)));
    }

    let (gaps, pairs): (Vec<_>, Vec<_>) = pairs.into_iter().partition(CellPair::has_gap);
    if let Some((first, others)) = gaps.split_first() {
        let more = if others.is_empty() { "" } else { &format!(" and {} more", others.len()) };
        let line = first.line;
        warnings.push(format!("no point is drawn for line {line}{more}: a value is missing"));
    }
    if pairs.is_empty() {
        return Err("no row has a number in both columns".to_owned());
    }
    let lines: Vec<_> = pairs.iter().map(|pair| pair.line).collect();
    let data = || rows[start.data..].iter().filter(|row| !row.is_comment && !row.is_text());
    Ok(DataPoints {
        points: read_points(&pairs, start.separator == Separator::Semicolon, decimal)?,
        warnings,
        width: data().map(|row| row.cells.len()).max().unwrap_or(0),
        first_omitted: data().map(|row| row.line).find(|line| lines.binary_search(line).is_err()),
    })
}

fn other_table(line: usize) -> String {
    format!("the table on line {line} is a second one, with other columns, so it is not drawn")
}

/// The first block, and each later one that has the same columns.
fn blocks<'a>(
    rows: &'a [DataRow],
    start: &TableStart,
    wanted: &Headings,
    warnings: &mut Vec<String>,
) -> Vec<DataBlock<'a>> {
    let first = start.headings.map(|index| &rows[index]);
    let above = &rows[..start.data];
    let same_columns = |row: &DataRow| match wanted.has_names() {
        true => wanted.find(row),
        false => (row.cells.len() > 1 && above.iter().any(|other| other.cells == row.cells))
            .then_some(start.positions),
    };
    let mut blocks =
        vec![DataBlock { headings: first, positions: start.positions, rows: Vec::new() }];
    let mut is_wanted = true;
    let mut index = start.data;
    while let Some(row) = rows.get(index) {
        // A block's headings may have a title above them.
        let is_heading = |row: &DataRow| row.is_text() || same_columns(row).is_some();
        let text_rows = rows[index..].iter().take_while(|row| is_heading(row)).count();
        let mut candidates = index..index + text_rows;
        let repeat = candidates.find_map(|i| Some((i, same_columns(&rows[i])?)));
        let follows_blank = index > 0 && row.line > rows[index - 1].line + 1;
        let mut texts = rows[index..index + text_rows].iter().filter(|row| !row.is_comment);
        let other = texts.find(|row| follows_blank && row.cells.len() > 1);
        if let Some((at, positions)) = repeat {
            warnings.push(format!(
                "the headings are repeated on line {}; the rows below them join the same curve",
                rows[at].line
            ));
            blocks.push(DataBlock { headings: Some(&rows[at]), positions, rows: Vec::new() });
            is_wanted = true;
            index = after_units(rows, at, positions);
        } else if let Some(other) = other {
            // Text after the last row of numbers is a footnote.
            warnings.extend((index + text_rows < rows.len()).then(|| other_table(other.line)));
            is_wanted = false;
            index += text_rows;
        } else {
            let taken = &rows[index..index + text_rows.max(1)];
            if let Some(block) = blocks.last_mut().filter(|_| is_wanted) {
                block.rows.extend(taken.iter().filter(|row| !row.is_comment));
            }
            index += taken.len();
        }
    }
    warnings.truncate(MOST_WARNINGS);
    blocks
}

impl DataBlock<'_> {
    /// Refuses rows whose values may have slipped into other columns.
    fn check_widths(&self, separator: Separator, by_name: bool) -> Result<(), String> {
        // Above columns that are counted, the text may be a title and say nothing of their number.
        let is_binding = |headings: &DataRow, row: &DataRow| {
            let is_whole = || !row.cells.iter().any(|cell| cell.contains('.'));
            by_name || (separator == Separator::Comma && (!headings.is_comment || is_whole()))
        };
        if let Some(headings) = self.headings
            && let Some(row) = (self.rows.iter())
                .find(|row| row.cells.len() > headings.cells.len() && is_binding(headings, row))
        {
            return Err(format!(
                "line {} has more values than there are headings; if its numbers have commas or \
                 blanks in them, save the file with semicolons between columns",
                row.line
            ));
        }
        if separator != Separator::Blanks {
            return Ok(());
        }

        // Blanks cannot show which cell is empty, nor which are parts of one number or heading.
        let values = |row: &DataRow| {
            row.number_count() + row.cells.iter().filter(|cell| is_missing(cell)).count()
        };
        let whole: Vec<_> =
            self.rows.iter().filter(|row| !row.pair(self.positions).has_gap()).collect();
        let is_bad = |row: &DataRow| self.positions.iter().any(|&at| !is_number(row.cell(at)));
        let ragged = whole.windows(2).find(|pair| {
            values(pair[0]) != values(pair[1]) && !is_bad(pair[0]) && !is_bad(pair[1])
        });
        let widest = whole.iter().map(|row| row.cells.len()).max();
        let lines = match (ragged, self.headings.zip(widest)) {
            (Some(pair), _) => [pair[0].line, pair[1].line],
            (None, Some((headings, widest))) if by_name && widest < headings.cells.len() => {
                [headings.line, whole[0].line]
            }
            (None, _) => return Ok(()),
        };
        Err(format!(
            "lines {} and {} have different numbers of columns, and blanks do not show which is \
             which; save the file with commas or semicolons between columns",
            lines[0], lines[1]
        ))
    }
}
