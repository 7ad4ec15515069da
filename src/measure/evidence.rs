//! What is asked of each solve to tell its error.

use num_complex::Complex64;
use serde::Serialize;

use super::observable::{Observable, SolveAccess};
use super::probes::ProbeList;
use crate::numerics::{CheckedProblem, Error, Evidence};

#[derive(Serialize)]
pub struct SolveEvidence {
    /// Those in which a search compares its meshes; none on a given mesh.
    directions: ProbeList,
    /// It follows from the solve, so it adds nothing to the key.
    #[serde(skip)]
    needs_system: bool,
}

impl SolveEvidence {
    pub fn new(solve: &CheckedProblem, directions: ProbeList) -> Self {
        Self {
            directions,
            needs_system: Evidence::needs_system(&solve.shape.scatterer, &solve.problem),
        }
    }
}

impl Observable for SolveEvidence {
    fn stored_as(&self) -> &'static str {
        "evidence_of_error"
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        Ok(Evidence::of(&solve.wave(), self.directions.points(), || solve.system())?.to_numbers())
    }

    fn needs_system(&self) -> bool {
        self.needs_system
    }
}

/// The error that nearby elements add to the field at each of some points.
#[derive(Serialize)]
pub struct LocalErrors {
    pub probes: ProbeList,
}

impl Observable for LocalErrors {
    fn stored_as(&self) -> &'static str {
        "local_errors"
    }

    fn compute(&self, solve: &dyn SolveAccess) -> Result<Vec<Complex64>, Error> {
        Ok(solve
            .wave()
            .local_errors(self.probes.points())?
            .into_iter()
            .map(Complex64::from)
            .collect())
    }

    fn has_limit(&self) -> bool {
        false
    }

    fn probes(&self) -> Option<&ProbeList> {
        Some(&self.probes)
    }
}
