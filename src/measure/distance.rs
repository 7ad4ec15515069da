//! The distances between a solution and its reference, which need both at once.

use crate::numerics::{ENRICHMENT_MEMORY, Error, SolvedProblem};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Distance {
    /// In L² over the scatterer.
    L2,
    /// The same, between the iterated solutions uⁱ + k²V(m u).
    IteratedL2,
}

impl Distance {
    /// Its name in the cache, which is all that it adds to its key.
    pub fn stored_as(self) -> &'static str {
        match self {
            Self::L2 => "l2_error",
            Self::IteratedL2 => "iterated_l2_error",
        }
    }

    pub fn compute(self, wave: &SolvedProblem, reference: &SolvedProblem) -> Result<f64, Error> {
        match self {
            Self::L2 => wave.l2_error(reference),
            Self::IteratedL2 => wave.iterated_l2_error(reference),
        }
    }

    /// In bytes, besides the two solutions.
    pub fn memory(self) -> f64 {
        if self == Self::IteratedL2 { ENRICHMENT_MEMORY } else { 0.0 }
    }
}
