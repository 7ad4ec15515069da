//! What a search keeps of each solve.

use super::error_estimate::ErrorEstimate;
use super::estimate::Indicators;
use super::evidence::Evidence;
use super::ladder::Rung;
use super::pattern::Pattern;

#[derive(Clone)]
pub struct Attempt {
    /// How many solves the search asked for before this one.
    pub number: usize,
    pub rung: Rung,
    pub tolerance: f64,
    pub evidence: Evidence,
    /// The absolute error of each kind of value, from this solve alone.
    pub errors: [f64; 3],
}

impl Attempt {
    pub fn new(number: usize, rung: Rung, tolerance: f64, evidence: Evidence) -> Self {
        let ErrorEstimate { far_field, absorption, square_norm, .. } = evidence.estimate();
        let size = |kind: usize| evidence.values[kind].largest();
        let errors = [far_field, absorption * size(1), square_norm * size(2)];
        Self { number, rung, tolerance, evidence, errors }
    }

    pub fn values(&self, kind: usize) -> &Pattern {
        &self.evidence.values[kind]
    }

    pub fn indicators(&self) -> &Indicators {
        &self.evidence.indicators
    }
}
