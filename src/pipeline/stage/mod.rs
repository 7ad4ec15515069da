//! The cached stages: what each depends on, how it is computed and how it is stored.
//!
//! The cache's fingerprint covers this folder, since a change here can change a stored number.

mod layout;
mod quantity;
mod solution;
mod solve;

pub use layout::{Layout, PlacedElement};
pub use quantity::{Difference, FieldKind, ProbeList, Quantity, Values};
pub use solution::{Record, read_solution, solution_draft};
pub use solve::{Recipe, Solve, geometry_key};

/// The cache's buckets. Their names are part of its format.
pub mod bucket {
    pub const MESHES: &str = "meshes";
    pub const INTEGRALS: &str = "integrals";
    pub const SOLUTIONS: &str = "solutions";
    pub const VALUES: &str = "values";
    pub const SAMPLES: &str = "samples";
    pub const ALL: [&str; 5] = [MESHES, INTEGRALS, SOLUTIONS, VALUES, SAMPLES];
}
