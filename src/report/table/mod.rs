//! The results as polars frames, from which every table, rate and chart is taken.

mod build;
mod cell;
pub mod csv;
mod frame;
mod join;
mod pivot;
mod probe_values;

pub use build::largest_diameter;
pub use cell::{TableCell, tabulate};
pub use frame::{MeasuredQuantity, ResultFrame, ValuePlace, hidden};
pub use join::Join;
pub use pivot::CaseTable;
