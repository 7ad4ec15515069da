//! Assembles and solves u − k² V(m u) = uⁱ.

use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::error::Error;
use super::linear::{ContrastMatrix, Equation, TwoGrid, condition_number, gmres};
use super::operator::Operator;
use super::operator::OperatorKind;
use super::physics::{Contrast, Incident};
use super::problem::Problem;
use super::space::Space;

/// The assembled operator V, shared by every m and incident field. It uses the current rayon
/// pool. No result depends on the number of threads or on earlier calls.
pub struct System {
    space: Space,
    pub potential: Box<dyn Operator>,
    kind: OperatorKind,
    quadrature_error: f64,
    /// Kept for the next solve, which often differs only in its incident field.
    latest: Mutex<Option<Arc<Medium>>>,
}

/// What depends on m but not on the incident field.
struct Medium {
    contrasts: Vec<Contrast>,
    matrix: ContrastMatrix,
    two_grid: TwoGrid,
}

#[derive(Clone, Debug)]
pub struct Solution {
    /// Element by element, in each element's L²-orthonormal basis; the first is the constant.
    pub coefficients: Vec<Complex64>,
    pub summary: SolveSummary,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct SolveSummary {
    pub elements: usize,
    pub unknowns: usize,
    pub iterations: usize,
    /// Every product with the fine-mesh operator, the check of the residual included.
    pub products: usize,
    /// The true relative residual.
    pub residual: f64,
    pub converged: bool,
    pub operator: OperatorKind,
    /// The estimated error left in k²V where parts of a union touch; otherwise 0.
    pub quadrature_error: f64,
    /// The volume of each part's tile at its own size. An export needs it to turn an element's
    /// first coefficient into its mean value.
    pub tile_volumes: Vec<f64>,
}

impl System {
    pub fn assemble(space: &Space) -> Result<Self, Error> {
        let discretisation = &space.discretisation;
        let mesh_plan = space.scatterer.mesh_plan(
            discretisation.method,
            discretisation.resolution,
            discretisation.degree,
        )?;
        let (potential, quadrature_error) =
            mesh_plan.operator_plan.build(&space.rule, space.tree());
        Ok(Self {
            space: space.clone(),
            potential,
            kind: mesh_plan.operator_plan.kind(),
            quadrature_error,
            latest: Mutex::new(None),
        })
    }

    fn medium(&self, problem: &Problem) -> Result<Arc<Medium>, Error> {
        let latest = || self.latest.lock().unwrap_or_else(PoisonError::into_inner);
        // One that does not fit is let go first, so that two are never held for one solve.
        let known = {
            let mut latest = latest();
            latest.take_if(|medium| medium.contrasts != problem.contrasts);
            latest.clone()
        };
        if let Some(medium) = known {
            return Ok(medium);
        }
        let (space, matrix) = (&self.space, self.space.contrast_matrix(problem)?);
        let two_grid = TwoGrid::new(
            &space.rule,
            space.tree(),
            &space.scatterer.strategy(problem)?.coarse,
            &matrix,
        );
        let medium = Arc::new(Medium { contrasts: problem.contrasts.clone(), matrix, two_grid });
        Ok(latest().insert(medium).clone())
    }

    /// `progress` gets each iteration's number and relative residual. A stall is not an error.
    pub fn solve(
        &self,
        problem: &Problem,
        progress: &(dyn Fn(usize, f64) + Sync),
    ) -> Result<Solution, Error> {
        let (space, limits) = (&self.space, self.space.scatterer.strategy(problem)?.limits);
        let (field, projector) = (problem.incident.field(), space.projector());
        let density = field.density(&projector)?;
        let mut right_side = field.project(space.discretisation.waves, &projector)?;
        density.iter().for_each(|density| self.potential.apply(density, &mut right_side));
        let medium = self.medium(problem)?;
        let equation = Equation { potential: &*self.potential, contrast: &medium.matrix };
        let iterate = gmres(equation, &medium.two_grid, &right_side, limits, progress);
        if !iterate.residual.is_finite() {
            return Err(Error::Overflow);
        }
        let tree = space.tree();
        let summary = SolveSummary {
            elements: tree.len(),
            unknowns: right_side.len(),
            iterations: iterate.iterations,
            products: iterate.products + usize::from(density.is_some()),
            residual: iterate.residual,
            converged: iterate.residual <= limits.tolerance,
            operator: self.kind,
            quadrature_error: self.quadrature_error,
            tile_volumes: tree
                .roots
                .iter()
                .map(|root| space.rule.volumes[tree.shape(root).tile])
                .collect(),
        };
        Ok(Solution { coefficients: iterate.solution, summary })
    }

    /// Solves the problem for each of `incidents` in place of its own. All the solutions are held
    /// at once, so a caller with very many should give them a few dozen at a time.
    pub fn solve_all(
        &self,
        problem: &Problem,
        incidents: &[Incident],
        progress: &(dyn Fn(usize, f64) + Sync),
    ) -> Result<Vec<Solution>, Error> {
        let lit = |incident: &Incident| Problem { incident: incident.clone(), ..problem.clone() };
        incidents.iter().map(|incident| self.solve(&lit(incident), progress)).collect()
    }

    /// Depends on the problem's contrasts, not on its incident field.
    pub fn condition_number(&self, problem: &Problem) -> Result<f64, Error> {
        let (space, medium) = (&self.space, self.medium(problem)?);
        let equation = Equation { potential: &*self.potential, contrast: &medium.matrix };
        let (size, limits) = (
            space.tree().len() * space.rule.functions(),
            space.scatterer.strategy(problem)?.limits,
        );
        condition_number(equation, &medium.two_grid, size, limits).ok_or(Error::ConditionStalled)
    }
}
