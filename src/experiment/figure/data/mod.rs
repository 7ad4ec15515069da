//! `Data`: two columns of a table of numbers, however a spreadsheet or a script saved it.

mod layout;
mod lines;
mod number;
mod table;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::model::{Data, Line};
use super::reader::FigureReader;
use crate::syntax::{Diagnostic, Spanned, decode};
use layout::{Heading, Headings};
use number::DecimalMark;

const MAX_BYTES: u64 = 20 << 20;

#[derive(Deserialize)]
#[serde(rename = "Data")]
pub struct DataFields {
    file: Spanned<String>,
    x: Option<Heading>,
    y: Option<Heading>,
    label: Option<String>,
    line: Option<Line>,
    decimal: Option<DecimalMark>,
}

impl FigureReader<'_> {
    pub fn data(&mut self, fields: &DataFields) -> Result<Data, Diagnostic> {
        let file = PathBuf::from(&fields.file.value);
        let headings = Headings([
            fields.x.clone().unwrap_or(Heading::Position(0)),
            fields.y.clone().unwrap_or(Heading::Position(1)),
        ]);

        let path = self.source.folder.join(&file);
        let refuse = |cause: String| fields.file.error(format!("{}: {cause}", path.display()));
        let text = read(&path).map_err(|error| refuse(format!("cannot read the file: {error}")))?;
        let table = table::read(&text, &headings, fields.decimal).map_err(refuse)?;
        let stem = || file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        let data = Data {
            label: fields.label.clone().unwrap_or_else(stem),
            line: fields.line.unwrap_or(Line::Hidden),
            points: table.points,
            warnings: table.warnings.iter().map(|w| format!("{}: {w}", file.display())).collect(),
        };
        self.needs.data_files.push(file);
        Ok(data)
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
