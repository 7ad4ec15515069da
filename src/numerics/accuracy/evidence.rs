//! All that a search needs to know of one solve, as numbers that a cache can hold.

use num_complex::Complex64;

use super::diagnostics::{Diagnostics, probe};
use crate::numerics::error::Error;
use crate::numerics::geometry::Point;
use crate::numerics::observable::SolvedProblem;
use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::GalerkinSystem;

#[derive(Clone)]
pub struct Evidence {
    pub(super) far_field: Vec<Complex64>,
    pub(super) diagnostics: Diagnostics,
}

impl Evidence {
    /// Whether [`Self::of`] will ask for the system, to probe it for resonances.
    pub fn needs_system(scatterer: &CheckedScatterer, problem: &WaveProblem) -> bool {
        probe(scatterer, problem).is_some()
    }

    /// `directions` are those that the search asks for.
    pub fn of<'s>(
        solved: &SolvedProblem,
        directions: &[Point],
        system: impl Fn() -> Result<&'s GalerkinSystem, Error>,
    ) -> Result<Self, Error> {
        Self::with_far_field(solved, solved.far_field(directions, None)?, system)
    }

    /// For a search that compares other far fields than this solve's, such as those of all waves.
    pub fn with_far_field<'s>(
        solved: &SolvedProblem,
        far_field: Vec<Complex64>,
        system: impl Fn() -> Result<&'s GalerkinSystem, Error>,
    ) -> Result<Self, Error> {
        // The estimates are made with `max` and `min`, which would pass over a NaN.
        if !far_field.iter().all(|value| value.is_finite()) {
            return Err(Error::Overflow);
        }
        Ok(Self { far_field, diagnostics: Diagnostics::of(solved, &system)? })
    }

    pub fn to_numbers(&self) -> Vec<Complex64> {
        let diagnostics = self.diagnostics.to_numbers().map(Complex64::from);
        diagnostics.into_iter().chain(self.far_field.iter().copied()).collect()
    }

    pub fn from_numbers(numbers: &[Complex64]) -> Option<Self> {
        let (diagnostics, far_field) = numbers.split_first_chunk()?;
        let diagnostics = Diagnostics::from_numbers(diagnostics.map(|number| number.re));
        Some(Self { far_field: far_field.to_vec(), diagnostics })
    }
}
