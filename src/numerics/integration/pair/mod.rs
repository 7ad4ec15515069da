//! Integrals of a kernel over pairs of pieces.

mod canonical;
mod series;
mod splitting;

pub use canonical::{rescaling, singular_means, volume};
pub use splitting::{MOST_NEAR_TYPES, PairIntegrals, Pairs, SpecialRule};
