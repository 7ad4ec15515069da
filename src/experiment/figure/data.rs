//! `Data`: two columns of a table of numbers, however a spreadsheet or a script saved it.

use std::path::PathBuf;

use serde::Deserialize;

use super::model::{Data, LineStyle};
use super::reader::FigureReader;
use crate::files::table::{self, DecimalMark, Heading, Headings};
use crate::files::text;
use crate::syntax::{Diagnostic, Spanned};

#[derive(Deserialize)]
#[serde(rename = "Data")]
pub struct DataFields {
    file: Spanned<String>,
    x: Option<Heading>,
    y: Option<Heading>,
    label: Option<String>,
    line: Option<LineStyle>,
    decimal: Option<DecimalMark>,
}

impl FigureReader<'_> {
    pub fn data(&self, fields: &DataFields) -> Result<Data, Diagnostic> {
        let file = PathBuf::from(&fields.file.value);
        let headings = Headings([
            fields.x.clone().unwrap_or(Heading::Position(0)),
            fields.y.clone().unwrap_or(Heading::Position(1)),
        ]);

        let read = |bytes: &[u8]| table::read(&text(bytes)?, &headings, fields.decimal);
        let table = self.shapes.files.read(&fields.file, table::MAX_BYTES, &read)?;
        let stem = || file.file_stem().unwrap_or_default().to_string_lossy().into_owned();
        Ok(Data {
            label: fields.label.clone().unwrap_or_else(stem),
            line: fields.line.unwrap_or(LineStyle::Hidden),
            points: table.points,
            warnings: table.warnings.iter().map(|w| format!("{}: {w}", file.display())).collect(),
        })
    }
}
