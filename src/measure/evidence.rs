//! What a search for an accuracy asks of each of its solves.

use num_complex::Complex64;
use serde::Serialize;

use super::observable::{Observable, SolveAccess};
use super::probes::ProbeList;
use crate::numerics::{Error, Evidence};

#[derive(Serialize)]
pub struct SearchEvidence {
    pub directions: ProbeList,
    /// It follows from the solve, so it adds nothing to the key.
    #[serde(skip)]
    pub needs_system: bool,
}

impl Observable for SearchEvidence {
    fn stored_as(&self) -> &'static str {
        "error_estimate"
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        Ok(Evidence::of(&solve.wave(), self.directions.points(), || solve.system())?.to_numbers())
    }

    fn needs_system(&self) -> bool {
        self.needs_system
    }

    fn probes(&self) -> Option<&ProbeList> {
        Some(&self.directions)
    }
}
