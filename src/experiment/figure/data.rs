//! `Data`: two columns of a table of numbers, however a spreadsheet or a script saved it.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::chart::line;
use super::{Data, Line, Reader};
use crate::experiment::{Diagnostic, decode};
use crate::numerics::formula::abbreviated;
use crate::syntax::{Kind, Value, choose, same_name};

const MAX_BYTES: u64 = 20 << 20;
/// A space stands for any run of blanks. A comma comes late, since it may be a decimal mark.
const SEPARATORS: [u8; 4] = [b'\t', b';', b',', b' '];
/// How far down the headings may be.
const PREAMBLE: usize = 100;
const MISSING: [&str; 9] = ["", "nan", "na", "n/a", "#n/a", "null", "none", "missing", "-"];

impl Reader<'_> {
    pub(super) fn data(&mut self, value: &Value) -> Result<Data, Diagnostic> {
        let record = value.record("Data", &["file", "x", "y", "label", "line", "decimal"])?;
        let name = record.require("file")?;
        let file = PathBuf::from(name.text()?);
        let heading = |field: &str, default: usize| match record.get(field) {
            None => Ok(Heading::Position(default)),
            Some(value @ Value { kind: Kind::Number(_), .. }) => {
                Ok(Heading::Position(value.whole(field, 1..=10_000)? - 1))
            }
            Some(value) => value.text().map(Heading::Name),
        };
        let headings = [heading("x", 0)?, heading("y", 1)?];
        let marks = [("Point", '.'), ("Comma", ',')];
        let decimal = record.optional("decimal", |value| value.keyword("decimal mark", &marks))?;

        let path = self.source.folder.join(&file);
        let refuse = |cause: String| name.error(format!("{}: {cause}", path.display()));
        let text = read(&path).map_err(|error| refuse(format!("cannot read the file: {error}")))?;
        let (points, gaps) = columns(&text, &headings, decimal).map_err(refuse)?;
        let stem = || file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let label = record.optional("label", Value::text)?.unwrap_or_else(stem);
        self.needs.data_files.push(file.clone());
        Ok(Data { file, label, line: line(&record, Line::Hidden)?, points, gaps })
    }
}

fn read(path: &Path) -> io::Result<String> {
    // Opening a pipe would wait for ever.
    if !path.metadata()?.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let mut bytes = Vec::new();
    if File::open(path)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other(format!("it is over the limit of {} MB", MAX_BYTES >> 20)));
    }
    let text = decode(&bytes);
    if text.contains('\0') {
        return Err(io::Error::other("it is not text; save the sheet as CSV"));
    }
    Ok(text)
}

enum Heading {
    Name(String),
    Position(usize),
}

impl Heading {
    fn find(&self, cells: &[String]) -> Option<usize> {
        let by = |matches: &dyn Fn(&str) -> bool| cells.iter().position(|cell| matches(cell));
        match self {
            Self::Name(name) => by(&|cell| cell == name)
                .or_else(|| by(&|cell| same_name(cell.trim_start_matches('#'), name))),
            Self::Position(position) => (*position < cells.len()).then_some(*position),
        }
    }
}

struct Row {
    line: u64,
    cells: Vec<String>,
}

impl Row {
    fn cell(&self, position: usize) -> &str {
        self.cells.get(position).map_or("", String::as_str)
    }
}

/// The rows that are not blank, each without its empty cells at the end.
fn rows(text: &str, separator: u8, most: usize) -> Vec<Row> {
    let tidy = |line: &str| match separator {
        b' ' => line.trim_start_matches('#').split_ascii_whitespace().collect::<Vec<_>>().join(" "),
        _ => line.replace(
            &format!("{} \"", char::from(separator)),
            &format!("{}\"", char::from(separator)),
        ),
    };
    let text: String = text.lines().take(most).map(|line| tidy(line) + " \n").collect();
    let mut reader = csv::ReaderBuilder::new();
    reader.delimiter(separator).has_headers(false).flexible(true);
    let records = reader.from_reader(text.as_bytes()).into_records().flatten();
    let rows = records.filter_map(|record| {
        let mut cells: Vec<_> = record.iter().map(|cell| cell.trim().to_owned()).collect();
        cells.truncate(cells.iter().rposition(|cell| !cell.is_empty())? + 1);
        Some(Row { line: record.position()?.line(), cells })
    });
    rows.filter(|row| !row.cells[0].starts_with("```")).collect()
}

/// Where the table is in its file.
struct Layout {
    separator: u8,
    positions: [usize; 2],
    /// The line of the first row with a number.
    start: u64,
    /// The number of headings, if there are any.
    width: Option<usize>,
}

fn layout(text: &str, headings: &[Heading; 2]) -> Option<Layout> {
    let by_name = headings.iter().any(|heading| matches!(heading, Heading::Name(_)));
    SEPARATORS.into_iter().find_map(|separator| {
        let rows = rows(text, separator, PREAMBLE);
        let find = |row: &Row| Some([headings[0].find(&row.cells)?, headings[1].find(&row.cells)?]);
        let numbers = |row: &Row, positions: [usize; 2]| {
            let is_number = |cell: &str| number(cell, '.').or(number(cell, ',')).is_some();
            positions.iter().filter(|&&position| is_number(row.cell(position))).count()
        };
        let (index, positions) = rows.iter().enumerate().find_map(|(index, row)| {
            Some((index, find(row).filter(|&at| by_name || numbers(row, at) == 2)?))
        })?;
        if !by_name {
            return Some(Layout { separator, positions, start: rows[index].line, width: None });
        }
        // A row of units may follow the headings.
        let units = rows.get(index + 1).filter(|row| numbers(row, positions) == 0);
        let start = units.unwrap_or(&rows[index]).line + 1;
        Some(Layout { separator, positions, start, width: Some(rows[index].cells.len()) })
    })
}

/// The points, and the lines on which a value is missing.
fn columns(
    text: &str,
    headings: &[Heading; 2],
    decimal: Option<char>,
) -> Result<(Vec<[f64; 2]>, Vec<u64>), String> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let layout = layout(&text, headings).ok_or_else(|| missing_heading(&text, headings))?;
    let is_comment = |line: &str| line.trim_start().starts_with("# ");
    let comments: Vec<_> = text.lines().map(is_comment).collect();
    let mut rows = rows(&text, layout.separator, usize::MAX);
    rows.retain(|row| {
        row.line >= layout.start && comments.get(row.line as usize - 1) != Some(&true)
    });
    if let Some(row) = rows.iter().find(|row| layout.width.is_some_and(|w| row.cells.len() > w)) {
        return Err(format!(
            "line {} has more values than there are headings; \
             if its numbers have commas in them, save the file with semicolons between columns",
            row.line
        ));
    }
    let is_missing = |cell: &str| MISSING.iter().any(|word| cell.eq_ignore_ascii_case(word));
    let (gaps, rows): (Vec<_>, Vec<_>) =
        rows.iter().partition(|row| layout.positions.iter().any(|&at| is_missing(row.cell(at))));

    let read = |mark: char| -> Result<Vec<[f64; 2]>, (u64, &str)> {
        let value = |row: &'_ Row, at: usize| number(row.cell(at), mark);
        let [x, y] = layout.positions;
        let points = rows.iter().map(|row| match (value(row, x), value(row, y)) {
            (Some(x), Some(y)) => Ok([x, y]),
            (first, _) => Err((row.line, row.cell(if first.is_none() { x } else { y }))),
        });
        points.collect()
    };
    let points = match (read(decimal.unwrap_or('.')), read(decimal.unwrap_or(','))) {
        (Ok(first), Ok(second)) if first == second => first,
        (Ok(first), Ok(second)) => {
            let line = (0..rows.len()).find(|&i| first[i] != second[i]).map_or(0, |i| rows[i].line);
            let has_commas = rows.iter().any(|row| row.cells.iter().any(|c| c.contains(',')));
            if has_commas || layout.separator == b';' {
                return Err(format!(
                    "on line {line}, the mark in a number could be for decimals or for \
                     thousands; add `decimal: Point` or `decimal: Comma`"
                ));
            }
            first
        }
        (Ok(points), _) | (_, Ok(points)) => points,
        (Err(first), Err(second)) => {
            let (line, cell) = if first.0 >= second.0 { first } else { second };
            return Err(format!(
                "on line {line}, `{}` is not a finite number; correct it, or leave the cell empty",
                abbreviated(cell)
            ));
        }
    };
    if points.is_empty() {
        return Err("no row has a number in both columns".to_owned());
    }
    Ok((points, gaps.iter().map(|row| row.line).collect()))
}

fn missing_heading(text: &str, headings: &[Heading; 2]) -> String {
    let is_heading = |row: &Row| row.cells.iter().all(|cell| number(cell, '.').is_none());
    let widest = |&separator: &u8| {
        let rows = rows(text, separator, PREAMBLE).into_iter().take_while(is_heading);
        rows.max_by_key(|row| row.cells.len())
    };
    let candidates: Vec<_> = SEPARATORS.iter().filter_map(widest).collect();
    let row = candidates.iter().find(|row| row.cells.len() > 1).or(candidates.first());
    let names: Vec<_> =
        row.iter().flat_map(|row| &row.cells).take(30).map(String::as_str).collect();
    let unknown = headings.iter().find_map(|heading| match heading {
        Heading::Name(name) if !names.is_empty() => choose("column", name, &names).err(),
        _ => None,
    });
    match unknown {
        Some(cause) => cause,
        None if text.trim().is_empty() => "the file is empty".to_owned(),
        None => "found no such columns; give `x` and `y` as headings, or count from 1".to_owned(),
    }
}

/// A finite number with `mark` before its decimals, and perhaps its thousands in groups.
fn number(cell: &str, mark: char) -> Option<f64> {
    let cell = cell.replace(['−', '–'], "-").replace(['D', 'd'], "e");
    let (whole, decimals) = cell.split_once(mark).unwrap_or((&cell, ""));
    let groups: Vec<_> = whole.split(['.', ',', ' ', '\u{a0}', '\u{202f}', '\'', '’']).collect();
    if let [first, rest @ ..] = &groups[..]
        && !rest.is_empty()
    {
        let first = first.trim_start_matches(['-', '+']);
        let is_group = |group: &&str| group.len() == 3 && group.bytes().all(|b| b.is_ascii_digit());
        if !(1..=3).contains(&first.len()) || first.starts_with('0') || !rest.iter().all(is_group) {
            return None;
        }
    }
    let point = if cell.contains(mark) { "." } else { "" };
    format!("{}{point}{decimals}", groups.concat()).parse().ok().filter(|x: &f64| x.is_finite())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<(Vec<[f64; 2]>, Vec<u64>), String> {
        columns(text, &["h", "error"].map(|name| Heading::Name(name.to_owned())), None)
    }

    #[test]
    fn a_table_reads_alike_however_it_was_saved() {
        for text in [
            "h,error\n0.5,-1200.5\n2,1.5e-4",
            "h,error\r0.5,-1200.5\r\r2,1.5e-4\r  \r",
            "My results\n\nH ,Error ,\n(m),(Pa),\n0.5, −1200.5,\n2, 1.5D-4,\n,,\n",
            "sep=;\r\nerror;note;h\r\n-1.200,5;a, b;0,5\r\n1,5E-04;;2\r\n",
            "\"h\", \"error\"\n\"0.5\", \"-1,200.5\"\n\"2\", \"0.00015\"\n",
            "h\terror\n0,5\t-1\u{a0}200,5\n2\t0,00015\n",
            "# h error\n  0.5   -1200.5\n# a remark\n  2   1.5e-4\n",
            "```csv\nh,error\n0.5,-1200.5\n2,1.5e-4\n```\n",
        ] {
            assert_eq!(read(text), Ok((vec![[0.5, -1200.5], [2.0, 1.5e-4]], vec![])), "{text}");
        }
    }

    #[test]
    fn columns_may_be_counted() {
        for text in ["1 2 3\n4 5 6\n", "a,b,c\n1,2,3\n4,5,6\n"] {
            let read = columns(text, &[Heading::Position(0), Heading::Position(2)], None);
            assert_eq!(read, Ok((vec![[1.0, 3.0], [4.0, 6.0]], vec![])));
        }
    }

    #[test]
    fn missing_values_are_noted() {
        assert_eq!(read("h,error\n1,NaN\n\n2,3\n4,\n"), Ok((vec![[2.0, 3.0]], vec![2, 5])));
    }

    #[test]
    fn what_is_unclear_is_refused_with_its_line() {
        for (text, cause) in [
            ("h;error\n1;1,234\n", "on line 2, the mark"),
            ("h,error\n1,2\nabout 3,4\n", "on line 3, `about 3`"),
            ("h,error\n0,5,0,25\n", "line 2 has more values"),
            ("h,eror\n1,2\n", "did you mean `eror`"),
            ("h,error\n", "no row"),
            ("", "empty"),
        ] {
            let message = read(text).unwrap_err();
            assert!(message.contains(cause), "{message}");
        }
    }
}
