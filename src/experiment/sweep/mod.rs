//! From a study's lists to its cases.

mod cases;
mod filter;
mod layer;
mod product;

pub use cases::{cases, swept};
pub use filter::Filter;
pub use layer::{FieldLayer, Given, check_field_names, read_other_fields};
pub use product::ListProduct;
