//! All that is known of the error of one solve, as numbers that a cache can hold.

use num_complex::Complex64;

use super::error_estimate::ErrorEstimate;
use super::estimate::{Indicators, may_trap};
use super::pattern::Pattern;
use crate::numerics::error::Error;
use crate::numerics::geometry::Point;
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::observable::{SolvedProblem, SphereRule};
use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::GalerkinSystem;

/// The degree of the rule whose directions give the size of the far field, if no search asks for more.
const FEW_DIRECTIONS: [usize; 2] = [11, 5];

#[derive(Clone)]
pub struct Evidence {
    pub(super) indicators: Indicators,
    /// What meshes are compared by: the far field, the absorption and the squared norm.
    pub(super) values: [Pattern; 3],
}

impl Evidence {
    /// Whether [`Self::of`] may ask for the system, to probe it for resonances.
    pub fn needs_system(scatterer: &CheckedScatterer, problem: &WaveProblem) -> bool {
        may_trap(scatterer, problem)
    }

    /// `directions` are those that a search asks for, and none on a given mesh.
    pub fn of<'s>(
        solved: &SolvedProblem,
        directions: &[Point],
        system: impl Fn() -> Result<&'s GalerkinSystem, Error>,
    ) -> Result<Self, Error> {
        let dimension = solved.space.scatterer.dimension();
        let forward = solved.problem.incident.plane_wave().map(|wave| wave.direction);
        let few = SphereRule::exact_to(dimension, FEW_DIRECTIONS[dimension - 2])
            .flat_map(|rule| rule.directions);
        let few = Vec::from_iter(few.map(Point::from).chain(forward));
        let directions = if directions.is_empty() { &few } else { directions };
        let contrast = solved.space.contrast_matrix(solved.problem)?;
        let values = solved.space.far_fields(&contrast, &[solved.solution], directions).remove(0);
        let components = solved.problem.discretisation.waves.reported(dimension);
        Self::with_far_field(solved, &contrast, (values, components), system)
    }

    /// For other far fields than this solve's, such as those of all waves. They come with the number
    /// of values for each direction.
    pub fn with_far_field<'s>(
        solved: &SolvedProblem,
        contrast: &ContrastMatrix,
        (values, components): (Vec<Complex64>, usize),
        system: impl Fn() -> Result<&'s GalerkinSystem, Error>,
    ) -> Result<Self, Error> {
        let square_norm = solved.square_norm(contrast);
        let indicators = Indicators::of(solved, contrast, square_norm, &system)?;
        // The estimates are made with `max` and `min`, which would pass over a NaN.
        if !values.iter().all(|value| value.is_finite())
            || indicators.to_numbers().iter().any(|x| x.is_nan())
        {
            return Err(Error::Overflow);
        }
        let absorption = solved.absorption(contrast);
        let [absorption, square_norm] = [absorption, square_norm].map(Pattern::of_number);
        Ok(Self { indicators, values: [Pattern { values, components }, absorption, square_norm] })
    }

    /// From this solve alone.
    pub fn estimate(&self) -> ErrorEstimate {
        self.indicators.estimate(self.values[0].largest())
    }

    pub fn to_numbers(&self) -> Vec<Complex64> {
        let [far_field, absorption, square_norm] = &self.values;
        let head = self.indicators.to_numbers().into_iter().chain([far_field.components as f64]);
        let values = [absorption, square_norm, far_field].into_iter().flat_map(|it| &it.values);
        head.map(Complex64::from).chain(values.copied()).collect()
    }

    pub fn from_numbers(numbers: &[Complex64]) -> Option<Self> {
        let (indicators, rest) = numbers.split_first_chunk()?;
        let ([components, absorption, square_norm], far_field) = rest.split_first_chunk()?;
        let far_field = Pattern { values: far_field.to_vec(), components: components.re as usize };
        Some(Self {
            indicators: Indicators::from_numbers(indicators.map(|number| number.re)),
            values: [
                far_field,
                Pattern::of_number(absorption.re),
                Pattern::of_number(square_norm.re),
            ],
        })
    }
}
