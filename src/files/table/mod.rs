//! Columns of numbers in a table, however a spreadsheet or a script saved it.

mod blocks;
mod columns;
mod layout;
mod lines;
mod number;
#[cfg(test)]
mod tests;
pub(super) mod yaml;

pub(super) use blocks::{RowBlock, blocks};
pub use columns::{DataPoints, read, read_whole};
pub use layout::{Heading, Headings};
pub(super) use layout::{LISTED, PREAMBLE};
pub(super) use lines::{DataRow, Separator, rows};
pub use number::DecimalMark;
pub(super) use number::{CellPair, is_missing, is_number, read_points};

/// The most bytes in a table's file.
pub const MAX_BYTES: u64 = 20 << 20;
