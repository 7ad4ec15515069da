//! The fields of a study that describe a solve.
//!
//! Each has a [`Definition`], which says how its values are read and what they change in a
//! `Statement`, and one line in `list`. Sweeps, defaults, `where`, the library's `set` and the
//! options of `solve` all follow from those.

mod choice;
mod definition;
mod geometry;
mod incident;
mod label;
mod list;
mod material;
mod mesh;
mod parameter;
mod quadrature;
mod sizes;
mod table;
mod wavenumber;

pub use choice::{Defaults, FieldChoice};
pub use definition::{Count, Definition, FieldRole};
pub use geometry::{Shapes, tile_name};
pub use label::{FieldLabel, Tie};
pub use list::{Field, study_definitions, study_fields};
