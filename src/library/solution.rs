//! A solved problem: how it was solved, and the values that its measures are made of.

use std::cell::OnceCell;
use std::fmt;
use std::sync::{Arc, Mutex};

use num_complex::Complex64;

use super::element::{Element, elements};
use super::scatterer::Scatterer;
use super::solve::{MeshSolution, SolvedWave, require_memory, solve_waves};
use crate::error::Error;
use crate::experiment::{Case, Setup, Span};
use crate::measure::{
    FinishedSolve, MeasureInput, Numbers, Observable, Scene, SolveAccess, Wave,
    random_average_inputs,
};
use crate::numerics::array::lock;
use crate::numerics::{self, Averaging, CheckedProblem, Estimate, GalerkinSystem, SolvedProblem};

/// A solved [`Problem`](super::Problem). Points and directions have as many coordinates as the
/// scatterer has dimensions. Clones are cheap.
///
/// A field has one value at each point or direction: the pressure, E_z, or H_z for light that is
/// polarised in the plane. Light in space has three, E_x, E_y and E_z, for one point after another.
///
/// Unpolarised light and averages over orientations are solved as several waves. They have
/// intensities, but no fields, and what is said of the solve is said of the least accurate wave.
#[derive(Clone)]
pub struct Solution {
    pub(super) case: Case,
    pub(super) waves: Arc<[SolvedWave]>,
    pub(super) finished: FinishedSolve,
    /// Waves that measures have needed, such as the crossed ones of a Mueller matrix.
    other_waves: Memo<numerics::WaveProblem, Arc<SolvedWave>>,
    /// Values that took further solves, by their wave, their name and their parameters.
    of_matrices: Memo<(usize, &'static str, serde_json::Value), Numbers>,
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

    /// The estimated error of the far field, if an [`accuracy`](super::Problem::accuracy) was asked
    /// for. Without one, a random orientation gives that of its average alone.
    pub fn estimated_error(&self) -> Option<f64> {
        self.finished.estimated_error
    }

    /// Whether fields, norms and cross sections are extrapolated from two meshes, as an accuracy
    /// does for sound and light on a fractal. Coefficients and elements are those of the finer.
    pub fn is_extrapolated(&self) -> bool {
        self.finished.extrapolated
    }

    /// Says so if a given mesh is too coarse for the wavelength, or an absolute accuracy was not
    /// small beside the far field.
    pub fn warning(&self) -> Option<&str> {
        self.waves.iter().find_map(|wave| wave.warning.as_deref())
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
        let finished: Vec<_> = waves.iter().map(|wave| wave.finished.clone()).collect();
        let no_wave = || Error::invalid("the problem has no wave");
        let setup = Setup::new(checked, Span::default());
        let mut solution = Self {
            finished: FinishedSolve::worst(&finished).ok_or_else(no_wave)?,
            case: Case { labels: Vec::new(), setup, reference: None },
            waves: waves.into(),
            other_waves: Memo(Arc::default()),
            of_matrices: Memo(Arc::default()),
        };
        if solution.case.setup.averaging == Averaging::RandomOrientation {
            for input in random_average_inputs(&solution.scene()) {
                if let Some(uncertainty) = input.uncertainty(&solution.value(&input, None)?) {
                    solution.finished.add_uncertainty(uncertainty, solution.case.setup.accuracy)?;
                }
            }
        }
        Ok(solution)
    }

    /// The problem as a measure without probes sees it.
    pub(super) fn scene(&self) -> Scene<'_> {
        Scene::new(&self.case.setup, self.case.setup.functional)
    }

    /// One input of a measure. A run takes the same from its cache.
    pub(super) fn value(
        &self,
        input: &MeasureInput,
        reference: Option<&Self>,
    ) -> Result<Numbers, Error> {
        let reference = || reference.ok_or_else(|| Error::invalid("this needs a `reference`"));
        match input {
            MeasureInput::Between(distance) => {
                require_memory(distance.memory())?;
                let [solved, other] = [self, reference()?].map(|it| it.waves[0].finest());
                Ok([distance.compute(&solved, &other)?.into()].into())
            }
            MeasureInput::Of(Wave::Own(index), observable) => {
                let compute = || observe(&self.waves[*index], observable);
                if !observable.is_of_matrix() {
                    return compute();
                }
                let key = (*index, observable.stored_as(), observable.parameters());
                self.of_matrices.get_or(&key, compute)
            }
            MeasureInput::Of(Wave::Reference, observable) => {
                observe(&reference()?.waves[0], observable)
            }
            MeasureInput::Of(Wave::Other(problem), observable) => {
                let wave = self.other_waves.get_or(problem, || {
                    let waves = solve_waves(&self.case.setup, std::slice::from_ref(problem));
                    Ok(Arc::new(waves?.remove(0)))
                })?;
                observe(&wave, observable)
            }
        }
    }
}

/// An observable of a wave, extrapolated if the wave is.
fn observe(wave: &SolvedWave, observable: &Arc<dyn Observable>) -> Result<Numbers, Error> {
    let mut terms = Vec::new();
    for (weight, mesh) in observable.meshes_needed(&wave.meshes) {
        if observable.needs_system() {
            let SolvedProblem { space, problem, .. } = mesh.solved();
            let further = observable.further_solves(&space.scatterer, problem);
            let memory = Estimate::new(&space.scatterer, problem)?.memory;
            require_memory(memory + further.map_or(0.0, |further| further.memory))?;
        }
        let values = observable.compute(&Reassembling { mesh, system: OnceCell::new() })?;
        terms.push((*weight, Numbers::from(values)));
    }
    let values = observable.extrapolate(&terms);
    values.ok_or_else(|| Error::invalid("the values cannot be extrapolated"))
}

/// Assembles a solution's system again, if an observable asks for it.
struct Reassembling<'a> {
    mesh: &'a MeshSolution,
    system: OnceCell<Result<GalerkinSystem, numerics::Error>>,
}

impl SolveAccess for Reassembling<'_> {
    fn wave(&self) -> SolvedProblem<'_> {
        self.mesh.solved()
    }

    fn system(&self) -> Result<&GalerkinSystem, numerics::Error> {
        let system = self.system.get_or_init(|| GalerkinSystem::assemble(self.wave().space));
        system.as_ref().map_err(Clone::clone)
    }
}

/// Keeps what is too costly to compute twice. Clones share it.
#[derive(Clone)]
struct Memo<K, V>(Arc<Mutex<Vec<(K, V)>>>);

impl<K: Clone + PartialEq, V: Clone> Memo<K, V> {
    fn get_or(&self, key: &K, compute: impl FnOnce() -> Result<V, Error>) -> Result<V, Error> {
        if let Some((_, value)) = lock(&self.0).iter().find(|(other, _)| other == key) {
            return Ok(value.clone());
        }
        let value = compute()?;
        lock(&self.0).push((key.clone(), value.clone()));
        Ok(value)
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
