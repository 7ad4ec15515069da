//! The operators of one mesh, for problems that may be averages over several waves.

use num_complex::Complex64;

use crate::library::{Error, Problem, Solution, System};
use crate::numerics::statement::Material;
use crate::numerics::{self, CheckedProblem};

/// Unpolarised light in the plane has two systems. Any other problem has one.
pub struct CaseSystem(Vec<System>);

impl CaseSystem {
    /// The problem need not have a material.
    pub fn new(problem: &Problem) -> Result<Self, Error> {
        let mut problem = problem.clone();
        problem.statement.material.get_or_insert(Material::contrast(Complex64::ONE));
        Self::assemble(&problem.stated()?)
    }

    pub(super) fn assemble(case: &CheckedProblem) -> Result<Self, Error> {
        let mut problems = case.problems();
        problems.sort_by_key(|problem| problem.discretisation.waves as u8);
        problems.dedup_by_key(|problem| problem.discretisation.waves);
        let systems = problems.iter().map(|problem| System::assemble(case, problem));
        systems.collect::<Result<_, _>>().map(Self)
    }

    /// Gives each wave to the system that it fits, and the solutions in the order of the waves.
    pub(super) fn solve_waves<'a>(
        &self,
        waves: impl Iterator<Item = (&'a CheckedProblem, &'a numerics::Problem)>,
    ) -> Result<Vec<Solution>, Error> {
        let mut shares = vec![Vec::new(); self.0.len()];
        let mut owners = Vec::new();
        for (case, wave) in waves {
            let is_alike = |system: &System| system.waves() == wave.discretisation.waves;
            let owner = self.0.iter().position(is_alike).unwrap_or(0);
            shares[owner].push(self.0[owner].fitted(case, wave.clone())?);
            owners.push(owner);
        }
        let mut solved = Vec::new();
        for (system, share) in self.0.iter().zip(&shares) {
            solved.push(system.solve_fitted(share)?.into_iter());
        }
        Ok(owners.into_iter().filter_map(|owner| solved[owner].next()).collect())
    }
}
