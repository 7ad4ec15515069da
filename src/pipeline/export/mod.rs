//! Solutions and arrays, in formats that other programs read.

mod csv;
mod npz;
mod solution;
mod vtk;

use std::io::{self, Write};

pub use npz::write_npz;
pub use solution::Export;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ExportFormat {
    Npz,
    Csv,
    Vtk,
}

impl ExportFormat {
    pub fn write(self, export: &Export, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Npz => npz::write(export, out),
            Self::Csv => csv::write(export, out),
            Self::Vtk => vtk::write(export, out),
        }
    }
}
