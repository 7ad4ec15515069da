//! From text to typed values, knowing nothing of studies or figures.
//!
//! [`parse`] turns a [`Source`] into a tree of [`Value`]s, each with its place. [`Value::read`] then
//! fills any type that derives `Deserialize`, and points at the place of whatever is wrong. A program
//! or a command line makes the same tree directly, in `build`.

mod build;
mod deserializer;
mod diagnostic;
mod error;
mod in_memory;
pub mod limits;
mod name;
mod number;
mod parser;
mod record;
mod scanner;
mod scope;
mod serializer;
mod source;
mod spanned;
pub mod sweep;
mod usage;
mod value;
mod vector;

pub use crate::numerics::formula::same_name;
pub use crate::numerics::statement::sin_cos;
pub(crate) use deserializer::deserialize_with;
pub use deserializer::read_with;
pub use diagnostic::{Diagnostic, Fault, Refusal, Span};
pub use in_memory::InMemory;
pub use name::{Name, choose, listed};
pub use number::{ComplexFormula, Positive, Whole};
pub use parser::{parse, parse_typed};
pub use serializer::interned;
pub use source::{Source, decode};
pub use spanned::{Spanned, at_most_one};
pub use sweep::SweptList;
pub use usage::usage_of_file;
pub use value::{Kind, Value, Word};
pub use vector::{CoordinatePlane, Coordinates, Direction, PlaneAngle, VectorList, vectors};
