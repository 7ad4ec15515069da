//! How a case was solved, and how far its values can be trusted. It is the same with the cache and
//! without.

use super::observable::Uncertainty;
use crate::error::{Error, ErrorKind};
use crate::numerics::{Accuracy, AccuracySearch, Discretisation, Estimate, SolveSummary};

/// Fewer unknowns than this, for each interior wavelength and direction, earn a warning.
pub const RESOLVED: f64 = 6.0;

/// A finished solve. That of an average is the worst of its waves'.
#[derive(Clone, Debug)]
pub struct FinishedSolve {
    /// The cache key, in hexadecimal; empty without the cache.
    pub key: String,
    /// With `accuracy`, the one that was chosen.
    pub discretisation: Discretisation,
    /// The mesh's h.
    pub mesh_width: f64,
    pub summary: SolveSummary,
    /// Its size and resolution, as they were planned.
    pub estimate: Estimate,
    /// With `accuracy`, the estimated error of the far field.
    pub estimated_error: Option<f64>,
    /// With `accuracy`, why the far field may not be within it.
    pub unsure: Option<String>,
    /// Whether the values are extrapolated from this mesh and a coarser one.
    pub extrapolated: bool,
}

impl FinishedSolve {
    /// A solve on a given mesh.
    pub fn new(
        discretisation: &Discretisation,
        mesh_width: f64,
        summary: SolveSummary,
        estimate: Estimate,
    ) -> Self {
        Self {
            key: String::new(),
            discretisation: discretisation.clone(),
            mesh_width,
            summary,
            estimate,
            estimated_error: None,
            unsure: None,
            extrapolated: false,
        }
    }

    /// The same solve, as the finest of a search that has ended.
    pub fn ending(self, search: &AccuracySearch) -> Self {
        Self {
            estimated_error: search.estimated_error(),
            unsure: search.unsure(),
            extrapolated: search.terms().len() > 1,
            ..self
        }
    }

    /// The solve that stands for the waves of an average: a stalled one, or else the least accurate,
    /// or else the slowest to converge.
    pub fn worst(solves: &[Self]) -> Option<Self> {
        let badness = |solve: &Self| {
            let SolveSummary { converged, iterations, .. } = solve.summary;
            (!converged, solve.unsure.is_some(), solve.estimated_error, iterations)
        };
        let worst = solves.iter().reduce(|a, b| if badness(b) > badness(a) { b } else { a })?;
        Some(Self { extrapolated: solves.iter().any(|solve| solve.extrapolated), ..worst.clone() })
    }

    /// Puts the error of a `RandomOrientation` beside that of the mesh. It fails if that error alone
    /// misses the accuracy.
    pub fn add_uncertainty(
        &mut self,
        Uncertainty { error, largest }: Uncertainty,
        accuracy: Option<Accuracy>,
    ) -> Result<(), Error> {
        // A mesh whose error was sought and not found leaves the whole error unknown.
        let so_far = self.estimated_error.or(accuracy.is_none().then_some(0.0));
        self.estimated_error = so_far.map(|so_far| so_far.max(error));
        let is_missed =
            |wanted: &Accuracy| self.unsure.is_none() && error > wanted.allowed(largest);
        let Some(missed) = accuracy.filter(is_missed) else { return Ok(()) };
        let reason = self.unsure.insert(format!(
            "the average over orientations has an error of up to {error:.1e}; try a smaller `tolerance`"
        ));
        let message = format!("the {missed} was not reached: {reason}");
        Err(Error::new(ErrorKind::AccuracyNotReached, message))
    }
}
