//! One assembled operator, for many contrasts and incident fields.

use std::fmt;
use std::panic::AssertUnwindSafe;

use num_complex::Complex64;

use super::error::Error;
use super::problem::Problem;
use super::scatterer::Scatterer;
use super::solution::{Solution, assemble};
use crate::machine::available_memory;
use crate::numerics::{self, CheckedProblem, Contrast, Discretisation, Waves, watch};

/// Solving more incident fields than this together gains nothing more.
const MOST_TOGETHER: f64 = 8.0;

/// The integrals of a [`Problem`], which depend on neither its contrast nor its incident field.
///
/// Assembling them is often most of a solve, so reuse them in a loop:
///
/// ```
/// use fracscat::{Problem, Scatterer, System};
///
/// let problem = Problem::new(&Scatterer::new("Koch")?, 5.0).contrast(1.0).level(3).degree(2);
/// let system = System::new(&problem)?;
/// for m in [0.5, 1.0, 2.0] {
///     let solution = system.solve(&problem.clone().contrast(m).plane_wave(&[1.0, 1.0]))?;
///     assert!(solution.cross_sections()?.extinction > 0.0);
/// }
/// # Ok::<(), fracscat::Error>(())
/// ```
pub struct System {
    scatterer: Scatterer,
    discretisation: Discretisation,
    /// A solve changes nothing in it that a panic could leave half done.
    system: AssertUnwindSafe<numerics::System>,
}

impl System {
    /// Assembles the problem's scatterer, wavenumber, kind of wave, mesh and degree.
    ///
    /// # Errors
    ///
    /// If the problem is invalid or too large, or gives an accuracy in place of a mesh.
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        let checked = problem.checked()?;
        Self::assemble(&checked, &checked.problem)
    }

    /// For one of the waves of a case.
    pub(super) fn assemble(case: &CheckedProblem, wave: &numerics::Problem) -> Result<Self, Error> {
        if case.accuracy.is_some() {
            return Err(Error::invalid(ACCURACY_HAS_NO_MESH));
        }
        let scatterer = Scatterer { shape: case.shape.clone() };
        let system = AssertUnwindSafe(assemble(&scatterer, wave)?);
        Ok(Self { scatterer, discretisation: wave.discretisation.clone(), system })
    }

    pub(super) fn waves(&self) -> Waves {
        self.discretisation.waves
    }

    /// Gives what [`Problem::solve`] would. The problem may differ from the one that was assembled
    /// in its contrast, its density, its incident field and its limit on iterations.
    ///
    /// # Errors
    ///
    /// If it differs in anything else, is invalid, or GMRES stalls.
    pub fn solve(&self, problem: &Problem) -> Result<Solution, Error> {
        Ok(self.solve_all(std::slice::from_ref(problem))?.remove(0))
    }

    /// The same for several problems. Neighbours that differ only in their incident fields are
    /// solved together, which is quicker.
    ///
    /// # Errors
    ///
    /// As for [`solve`](Self::solve), for the first problem that fails.
    pub fn solve_all(&self, problems: &[Problem]) -> Result<Vec<Solution>, Error> {
        let fitted = |problem: &Problem| {
            let checked = problem.checked()?;
            self.fitted(&checked, checked.problem.clone())
        };
        self.solve_fitted(&problems.iter().map(fitted).collect::<Result<Vec<_>, _>>()?)
    }

    pub(super) fn solve_fitted(
        &self,
        problems: &[numerics::Problem],
    ) -> Result<Vec<Solution>, Error> {
        let alike = |a: &numerics::Problem, b: &numerics::Problem| {
            *a == numerics::Problem { incident: a.incident.clone(), ..b.clone() }
        };
        let mut solutions = Vec::with_capacity(problems.len());
        for run in problems.chunk_by(alike) {
            let estimate = self.scatterer.shape.scatterer.estimate(&run[0]).map_err(Error::new)?;
            let room = (available_memory() - estimate.memory) / estimate.wave_memory;
            for together in run.chunks(room.clamp(1.0, MOST_TOGETHER) as usize) {
                if problems.len() > 1 {
                    watch::announce(|| {
                        format!("{} of {} waves solved", solutions.len(), problems.len())
                    });
                }
                let incidents: Vec<_> = together.iter().map(|own| own.incident.clone()).collect();
                let solved = self.system.solve_all(&run[0], &incidents, &|_, _| ());
                for (problem, solution) in together.iter().zip(solved.map_err(Error::new)?) {
                    let space = self.system.space();
                    solutions.push(Solution::of(
                        &self.scatterer,
                        space,
                        problem.clone(),
                        solution,
                    )?);
                }
            }
        }
        Ok(solutions)
    }

    /// One of the waves of a case, as this system solves it.
    pub(super) fn fitted(
        &self,
        checked: &CheckedProblem,
        mut fitted: numerics::Problem,
    ) -> Result<numerics::Problem, Error> {
        if checked.accuracy.is_some() {
            return Err(Error::invalid(ACCURACY_HAS_NO_MESH));
        }
        let is_sound = !checked.electromagnetic();
        // A sweep of the density may pass through 1, where the problem alone would be scalar.
        if is_sound && self.discretisation.waves.has_density() && fitted.densities.is_empty() {
            fitted.discretisation.waves = self.discretisation.waves;
            fitted.densities = vec![Contrast::Constant(Complex64::ONE); fitted.contrasts.len()];
        }
        let [own, other] =
            [&self.scatterer.shape, &checked.shape].map(|shape| shape.scatterer.geometry());
        let Discretisation { waves, wavenumber, method, resolution, degree, quadrature, tolerance } =
            fitted.discretisation;
        let assembled = &self.discretisation;
        let differences = [
            (own != other, "scatterer"),
            (waves != self.waves(), "kind of wave"),
            (wavenumber != assembled.wavenumber, "wavenumber"),
            (method != assembled.method || resolution != assembled.resolution, "mesh"),
            (degree != assembled.degree, "degree"),
            (tolerance != assembled.tolerance, "tolerance"),
            (quadrature != assembled.quadrature, "quadrature"),
        ];
        match differences.iter().find(|(differs, _)| *differs) {
            Some((_, what)) => {
                Err(Error::invalid(format!("the system was assembled with another {what}")))
            }
            None => Ok(fitted),
        }
    }
}

const ACCURACY_HAS_NO_MESH: &str =
    "a system has one mesh; give a `level` or a mesh width in place of an accuracy";

impl fmt::Debug for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("System").field("scatterer", &self.scatterer).finish_non_exhaustive()
    }
}
