//! The cached stages: what each depends on, how it is computed and how it is stored.
//!
//! The cache's fingerprint covers this folder, since a change here can change a stored number.

mod address;
mod derived;
mod keys;
mod layout;
mod solution;
mod solve;
mod values;

pub use crate::cache::bucket;
pub use address::Address;
pub use derived::{Derived, distance_address};
pub use keys::{geometry_key, geometry_maps};
pub use layout::{Layout, PlacedElement};
pub use solution::{StoredSolve, read_solution, solution_draft};
pub use solve::Solve;
pub use values::StoredValues;
