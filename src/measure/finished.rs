//! How a case was solved, and how far its values can be trusted. It is the same with the cache and
//! without.

use super::observable::Uncertainty;
use crate::error::{Error, ErrorKind};
use crate::numerics::{
    Accuracy, AccuracySearch, Discretisation, ErrorEstimate, Estimate, SolveSummary,
};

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
    /// For an average, these are over all its waves.
    pub errors: Option<ErrorEstimate>,
    /// The estimated error of the far field, with that of an average's harmonics.
    pub estimated_error: Option<f64>,
    /// With an accuracy, why the result may not be within it.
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
            errors: None,
            estimated_error: None,
            unsure: None,
            extrapolated: false,
        }
    }

    pub fn with_errors(self, errors: Option<ErrorEstimate>) -> Self {
        Self { errors, estimated_error: errors.map(|errors| errors.far_field), ..self }
    }

    /// The same solve, as the finest of a search that has ended.
    pub fn ending(self, search: &AccuracySearch) -> Self {
        let extrapolated = search.terms().len() > 1;
        Self { unsure: search.unsure(), extrapolated, ..self.with_errors(search.estimate()) }
    }

    /// The solve that stands for the waves of an average: a stalled one, or else an unsure one, or
    /// else the largest, or else the slowest to converge. Its errors are those of them all.
    pub fn worst(solves: &[Self]) -> Option<Self> {
        let badness = |solve: &Self| {
            let SolveSummary { converged, unknowns, iterations, .. } = solve.summary;
            (!converged, solve.unsure.is_some(), unknowns, iterations)
        };
        let worst = solves.iter().reduce(|a, b| if badness(b) > badness(a) { b } else { a })?;
        let errors: Option<Vec<_>> = solves.iter().map(|solve| solve.errors).collect();
        Some(Self {
            errors: errors.as_deref().map(ErrorEstimate::of_mean),
            estimated_error: solves.iter().filter_map(|s| s.estimated_error).reduce(f64::max),
            extrapolated: solves.iter().any(|solve| solve.extrapolated),
            ..worst.clone()
        })
    }

    /// Puts the error of a `RandomOrientation` beside that of the mesh. It fails if that error alone
    /// misses the accuracy.
    pub fn add_uncertainty(
        &mut self,
        Uncertainty { truncation: error, by_mesh, largest }: Uncertainty,
        accuracy: Option<Accuracy>,
    ) -> Result<(), Error> {
        let whole =
            |errors: ErrorEstimate| errors.over_all_waves(by_mesh, largest).far_field + error;
        self.estimated_error = self.errors.map(whole);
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
