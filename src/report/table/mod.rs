//! The results as a polars `DataFrame`, from which every table, rate and chart is taken.

mod build;
mod cell;
pub mod csv;
mod frame;
mod pivot;
mod probe_values;

pub use build::largest_diameter;
pub use cell::{Cell, complex_values, numbers, positions, rounded, rounded_complex};
pub use frame::{MeasuredQuantity, Place, ResultFrame, batches, hidden};
pub use pivot::CaseTable;
