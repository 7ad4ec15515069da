//! Solutions and arrays, in formats that other programs read.

mod csv;
mod npz;
mod solution;
mod vtk;

use std::io::{self, Write};

pub use npz::write_npz;
pub use solution::Export;

pub type WriteExport = fn(&Export, &mut dyn Write) -> io::Result<()>;

/// The extension of each format's files, and what writes one.
pub const EXPORT_FORMATS: [(&str, WriteExport); 3] =
    [("npz", npz::write), ("csv", csv::write), ("vtk", vtk::write)];
