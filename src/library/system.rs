//! One assembled operator, for many contrasts and incident fields.

use std::fmt;

use num_complex::Complex64;

use super::operator::Operator;
use super::problem::Problem;
use super::scatterer::Scatterer;
use super::solution::Solution;
use super::solve::Assembly;
use super::values::no_value;
use super::wave::SolvedWave;
use crate::error::Error;
use crate::numerics::statement::Material;
use crate::numerics::{self, Averaging, CheckedProblem, Contrast, Discretisation};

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
    assembly: Assembly,
}

impl System {
    /// Assembles the problem's scatterer, wavenumber, kind of wave, mesh and degree. The problem
    /// need not have a material.
    ///
    /// # Errors
    ///
    /// If the problem is invalid or too large, or gives an accuracy in place of a mesh.
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        let mut problem = problem.clone();
        problem.statement.material.get_or_insert(Material::contrast(Complex64::ONE));
        let checked = on_given_mesh(&problem)?;
        let assembly = Assembly::new(&checked.shape.scatterer, &checked.problems())?;
        Ok(Self { scatterer: Scatterer { shape: checked.shape }, assembly })
    }

    /// Gives what [`Problem::solve`] would. The problem may differ from the one that was assembled
    /// in its contrast, its density, its incident field, its preconditioner and its limit on iterations.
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
        let checked: Vec<_> = problems.iter().map(on_given_mesh).collect::<Result<_, _>>()?;
        let (mut waves, mut counts) = (Vec::new(), Vec::new());
        for problem in &checked {
            let stated = problem.problems();
            counts.push(stated.len());
            for wave in stated {
                waves.push(self.fitted(problem, wave)?);
            }
        }
        let mut solved = self.assembly.solve(&waves, &[])?.into_iter().map(SolvedWave::on_mesh);
        let solution =
            |(problem, count)| Solution::new(problem, solved.by_ref().take(count).collect());
        checked.into_iter().zip(counts).map(solution).collect()
    }

    /// The matrix of a problem that [`solve`](Self::solve) would take.
    ///
    /// # Errors
    ///
    /// As for `solve`. Unpolarised light in the plane is refused too, since it has two matrices.
    pub fn operator(&self, problem: &Problem) -> Result<Operator, Error> {
        let checked = on_given_mesh(problem)?;
        let has_one_wave = checked.averaging == Averaging::None;
        if !has_one_wave && checked.electromagnetic() && self.scatterer.dimension() == 2 {
            return Err(Error::invalid(
                "light in the plane has a matrix for each polarisation; choose `InPlane` or `AlongAxis`",
            ));
        }
        let wave = self.fitted(&checked, checked.problem.clone())?;
        let system = self.assembly.system(&wave.discretisation).ok_or_else(no_value)?;
        Operator::new(system, wave, has_one_wave)
    }

    /// One of the waves of a problem, as this system solves it.
    fn fitted(
        &self,
        checked: &CheckedProblem,
        mut wave: numerics::WaveProblem,
    ) -> Result<numerics::WaveProblem, Error> {
        let refuse =
            |what| Err(Error::invalid(format!("the system was assembled with another {what}")));
        if self.scatterer.shape.scatterer.geometry() != checked.shape.scatterer.geometry() {
            return refuse("scatterer");
        }
        // A sweep of the density may pass through 1, where the problem alone would be scalar.
        if let Some(dense) = self.assembly.discretisations().find(|known| known.waves.has_density())
            && !checked.electromagnetic()
            && wave.densities.is_empty()
        {
            wave.discretisation.waves = dense.waves;
            wave.densities = vec![Contrast::Constant(Complex64::ONE); wave.contrasts.len()];
        }
        let Discretisation {
            waves,
            wavenumber,
            method,
            resolution,
            grading,
            degree,
            quadrature,
            tolerance,
        } = wave.discretisation;
        let Some(assembled) = self.assembly.discretisations().find(|known| known.waves == waves)
        else {
            return refuse("kind of wave");
        };
        let differences = [
            (wavenumber != assembled.wavenumber, "wavenumber"),
            (
                (method, resolution, grading)
                    != (assembled.method, assembled.resolution, assembled.grading),
                "mesh",
            ),
            (degree != assembled.degree, "degree"),
            (tolerance != assembled.tolerance, "tolerance"),
            (quadrature != assembled.quadrature, "quadrature"),
        ];
        let first = differences.into_iter().find(|(differs, _)| *differs);
        first.map_or(Ok(wave), |(_, what)| refuse(what))
    }
}

fn on_given_mesh(problem: &Problem) -> Result<CheckedProblem, Error> {
    let checked = problem.checked()?;
    let cause = "a system has one mesh; give a `level` or a mesh width in place of an accuracy";
    if checked.accuracy.is_some() { Err(Error::invalid(cause)) } else { Ok(checked) }
}

impl fmt::Debug for System {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("System").field("scatterer", &self.scatterer).finish_non_exhaustive()
    }
}
