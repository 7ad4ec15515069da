//! What an axis shows, or an expectation is about: a column, a quantity, or a formula of those.

mod model;
mod part;
mod read;

pub use model::{Abscissa, DerivedVariable, Variable};
pub use part::ComplexPart;
pub use read::StudyVariables;
