//! Integrals of a kernel over pairs of pieces.

mod canonical;
mod dipole;
mod moment_tables;
mod series;
mod splitting;

pub use canonical::{rescaling, singular_means, volume};
pub use dipole::dipole_means;
pub use splitting::{ClosedForm, MOST_NEAR_TYPES, PairIntegrals, Pairs};
