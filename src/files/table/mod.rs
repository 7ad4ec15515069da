//! Columns of numbers in a table, however a spreadsheet or a script saved it.

mod columns;
mod layout;
mod lines;
mod number;
#[cfg(test)]
mod tests;

pub use columns::{DataPoints, read, read_whole};
pub use layout::{Heading, Headings};
pub use number::DecimalMark;

/// Of a table's file, in bytes.
pub const MAX_BYTES: u64 = 20 << 20;
