//! From a study's lists to its cases.

mod cases;
mod filter;
mod given;
mod layer;
mod product;

pub use cases::{cases, swept};
pub use filter::Filter;
pub use given::Given;
pub use layer::{FieldLayer, check_field_names, read_other_fields};
pub use product::ListProduct;
