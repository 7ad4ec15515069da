//! Multipole expansions on a mesh's tree, for fields and for meshes that have no lattice.
//!
//! An *expansion* sums up a density in a ball by its *moments* about the centre. A *cell* is a ball
//! that has them: a node of the mesh's tree, or a group of a union's parts. A *cluster* is a cell
//! that is split no further.

mod cost;
mod cylindrical;
mod expansions;
mod grouping;
mod hierarchy;
mod layout;
mod near_field;
mod product;
mod taylor;
mod transfer;

pub use cylindrical::Cylindrical;
pub use expansions::Expansions;
pub use hierarchy::Hierarchy;
pub use product::FastMultipole;
pub use taylor::Taylor;
