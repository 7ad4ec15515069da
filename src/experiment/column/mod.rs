//! The columns of the results, and what rates are fitted against.

mod against;
mod given;
mod list;

pub use against::Against;
pub use list::{Column, ColumnScope};
