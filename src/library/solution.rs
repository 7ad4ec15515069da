//! A solved problem, and how it was solved.

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use super::element::{Element, elements};
use super::memo::Memo;
use super::scatterer::Scatterer;
use super::wave::SolvedWave;
use crate::error::Error;
use crate::experiment::{Case, Setup, Span};
use crate::measure::{
    FinishedSolve, Numbers, Scene, random_average_inputs, rough_far_field, too_rough,
};
use crate::numerics::{Averaging, CheckedProblem, Discretisation, SolvedProblem, WaveProblem};

/// A solved [`Problem`](super::Problem). Points and directions have as many coordinates as the
/// scatterer has dimensions. Clones are cheap.
///
/// A field has one value at each point or direction: the pressure, E_z, or H_z for light that is
/// polarised in the plane. Light in space has three, E_x, E_y and E_z, for one point after another.
///
/// Unpolarised light and averages over orientations are solved as several waves. They have
/// intensities, but no fields, and what is said of the solve is said of the least accurate wave.
///
/// With a [`relative_accuracy`](super::Problem::relative_accuracy), a measure solves on a finer mesh
/// if one of its values needs that. It fails if that is not possible.
#[derive(Clone)]
pub struct Solution {
    pub(super) case: Case,
    pub(super) waves: Arc<[SolvedWave]>,
    pub(super) finished: FinishedSolve,
    warning: Option<String>,
    /// Waves that a measure needs besides, such as the crossed ones of a Mueller matrix.
    pub(super) other_waves: Vec<(WaveProblem, SolvedWave)>,
    pub(super) known_waves: Memo<WaveProblem, SolvedWave>,
    /// Values that took further solves, by their mesh, their name and their parameters.
    pub(super) of_matrices: Memo<(Discretisation, &'static str, serde_json::Value), Numbers>,
}

/// How it was solved.
impl Solution {
    /// The scatterer that the problem was stated for.
    pub fn scatterer(&self) -> Scatterer {
        Scatterer { shape: self.case.setup.shape.clone() }
    }

    /// The k outside the scatterer, however it was given.
    pub fn wavenumber(&self) -> f64 {
        self.finished.discretisation.wavenumber
    }

    /// The m as text, however it was given. Those of parts that differ are joined by semicolons.
    pub fn contrast(&self) -> &str {
        &self.case.setup.contrast
    }

    /// That of the polynomials on each element.
    pub fn degree(&self) -> usize {
        self.finished.discretisation.degree
    }

    /// The diameter of the largest element.
    pub fn mesh_width(&self) -> f64 {
        self.finished.mesh_width
    }

    /// The number of [`elements`](Self::elements).
    pub fn element_count(&self) -> usize {
        self.finished.summary.elements
    }

    /// The dimension of the space of piecewise polynomials.
    pub fn unknowns(&self) -> usize {
        self.finished.summary.unknowns
    }

    /// Those of GMRES.
    pub fn iterations(&self) -> usize {
        self.finished.summary.iterations
    }

    /// The relative residual.
    pub fn residual(&self) -> f64 {
        self.finished.summary.residual
    }

    /// The estimated error of the far field, in any direction. [`measure`](Self::measure) gives that
    /// of each value.
    pub fn estimated_error(&self) -> Option<f64> {
        self.finished.estimated_error
    }

    /// Whether fields, norms and cross sections are extrapolated from two meshes, as an accuracy
    /// does for sound and light on a fractal. Coefficients and elements are those of the finer.
    pub fn is_extrapolated(&self) -> bool {
        self.finished.extrapolated
    }

    /// Says so if a given mesh leaves a large error, or an absolute accuracy was not
    /// small beside the far field.
    pub fn warning(&self) -> Option<&str> {
        self.warning.as_deref()
    }

    /// The mesh. If values are extrapolated, it is the finer of the two.
    pub fn elements(&self) -> Vec<Element> {
        elements(self.shown_wave().space)
    }

    /// The number of functions that are solved for: 1 for a scalar wave; for sound with a density
    /// contrast the pressure u, and then each entry of ∇u/(ik); for light each entry of E.
    pub fn components(&self) -> usize {
        self.shown_wave().space.rule.components()
    }

    /// The total field, element by element and, within each, component by component. An average has
    /// no field, and so no coefficients.
    ///
    /// They are in the element's L²-orthonormal basis. The first basis function is the constant, so
    /// a component's first coefficient over the root of the element's volume is its mean.
    pub fn coefficients(&self) -> &[Complex64] {
        match self.case.setup.averaging {
            Averaging::None => &self.shown_wave().solution.coefficients,
            _ => &[],
        }
    }

    /// A wave on the mesh that the solution's facts are of.
    fn shown_wave(&self) -> SolvedProblem<'_> {
        let is_shown =
            |wave: &&SolvedWave| wave.finished.discretisation == self.finished.discretisation;
        self.waves.iter().find(is_shown).unwrap_or(&self.waves[0]).finest()
    }
}

impl Solution {
    /// From one wave for each of the checked problem's. A random orientation is averaged at once,
    /// since the average has an error of its own, which may miss the accuracy.
    pub(super) fn new(checked: CheckedProblem, waves: Vec<SolvedWave>) -> Result<Self, Error> {
        let finished = worst_of(&waves)?;
        let warning = match checked.accuracy {
            Some(_) => waves.iter().find_map(|wave| wave.search.as_ref()?.state.warning()),
            None => finished.errors.and_then(rough_far_field).map(too_rough),
        };
        let setup = Setup::new(checked, Span::default());
        let mut solution = Self {
            finished,
            warning,
            case: Case { labels: Vec::new(), setup, reference: None },
            waves: waves.into(),
            other_waves: Vec::new(),
            known_waves: Memo::new(),
            of_matrices: Memo::new(),
        }
        .reached()?;
        if solution.case.setup.averaging == Averaging::RandomOrientation {
            for input in random_average_inputs(&solution.scene()) {
                if let Some(uncertainty) = input.uncertainty(&solution.value(&input, None)?)
                    && let Err(error) =
                        solution.finished.add_uncertainty(uncertainty, solution.case.setup.accuracy)
                {
                    return Err(solution.short_of_accuracy(error.to_string())?);
                }
            }
        }
        Ok(solution)
    }

    pub(super) fn all_waves(&self) -> impl Iterator<Item = &SolvedWave> {
        self.waves.iter().chain(self.other_waves.iter().map(|(_, wave)| wave))
    }

    /// The same with each of its waves changed.
    pub(super) fn with_waves(
        &self,
        change: &dyn Fn(&SolvedWave) -> Result<SolvedWave, Error>,
    ) -> Result<Self, Error> {
        let waves: Arc<[_]> = self.waves.iter().map(change).collect::<Result<_, _>>()?;
        let others =
            self.other_waves.iter().map(|(problem, wave)| Ok((problem.clone(), change(wave)?)));
        let other_waves = others.collect::<Result<_, Error>>()?;
        Ok(Self { finished: worst_of(&waves)?, waves, other_waves, ..self.clone() })
    }

    /// Refuses a solution whose accuracy was not reached.
    pub(super) fn reached(self) -> Result<Self, Error> {
        let shortfall = self.all_waves().find_map(SolvedWave::shortfall);
        match shortfall {
            Some(message) => Err(self.short_of_accuracy(message)?),
            None => Ok(self),
        }
    }

    /// The error holds this solution, whose measures search no further.
    fn short_of_accuracy(&self, message: String) -> Result<Error, Error> {
        let best = self.with_waves(&|wave| Ok(SolvedWave { search: None, ..wave.clone() }))?;
        Ok(Error::short_of_accuracy(message, best))
    }

    /// The problem as a measure without probes sees it.
    pub(super) fn scene(&self) -> Scene<'_> {
        Scene::new(&self.case.setup, self.case.setup.functional)
    }
}

fn worst_of(waves: &[SolvedWave]) -> Result<FinishedSolve, Error> {
    let finished: Vec<_> = waves.iter().map(|wave| wave.finished.clone()).collect();
    FinishedSolve::worst(&finished).ok_or_else(|| Error::invalid("the problem has no wave"))
}

impl Error {
    /// If an accuracy was not reached, the most accurate solution that was found. Its measures give
    /// their values as they are, with their errors.
    pub fn best_solution(&self) -> Option<&Solution> {
        self.best()
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        (formatter.debug_struct("Solution"))
            .field("scatterer", &self.scatterer())
            .field("unknowns", &self.unknowns())
            .finish_non_exhaustive()
    }
}
