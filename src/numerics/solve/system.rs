//! Assembles and solves w − k² G(C w) = wⁱ, the Galerkin equations of the paper.

use std::sync::{Arc, Mutex, OnceLock};

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::space::Space;
use crate::numerics::array::{add_combination, get_or_race, lock, zeros};
use crate::numerics::error::{Error, Stall};
use crate::numerics::integration::Projector;
use crate::numerics::linear::{
    ContrastMatrix, Equation, Iterate, IterationLimits, Preconditioner, PreconditionerChoice,
    Unpreconditioned, condition_number, gmres,
};
use crate::numerics::operator::{Operator, OperatorKind, TailField};
use crate::numerics::physics::{Contrast, Incident};
use crate::numerics::plan::Strategy;
use crate::numerics::problem::{Discretisation, WaveProblem};

/// The assembled operator G, shared by every material and incident field. It uses the current rayon
/// pool. No result depends on the number of threads or on earlier calls.
pub struct GalerkinSystem {
    space: Space,
    pub potential: Box<dyn Operator>,
    tail_field: Option<TailField>,
    kind: OperatorKind,
    quadrature_error: f64,
    /// Kept for the next solve, which often differs only in its incident field.
    latest: Mutex<Option<Arc<Prepared>>>,
}

/// What depends on the materials, but not on the incident field.
struct Prepared {
    /// The contrasts and the densities.
    materials: [Vec<Contrast>; 2],
    choice: Option<PreconditionerChoice>,
    /// The number of incident fields that the strategy was chosen for.
    waves: usize,
    matrix: ContrastMatrix,
    strategy: Strategy,
    /// Built when it is first needed.
    preconditioner: Arc<OnceLock<Box<dyn Preconditioner>>>,
    probed: OnceLock<[f64; 2]>,
}

/// Gets each iteration's number and relative residual.
type OnIteration<'a> = &'a (dyn Fn(usize, f64) + Sync);

#[derive(Clone, Debug)]
pub struct DiscreteSolution {
    /// Element by element, and component by component within each. They are in the element's
    /// L²-orthonormal basis, whose first function is the constant.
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
    /// The estimated error left in k²G where parts of a union touch; otherwise 0.
    pub quadrature_error: f64,
    /// The volume of each part's tile at its own size. An export needs it to turn an element's
    /// first coefficient into its mean value.
    pub tile_volumes: Vec<f64>,
}

impl SolveSummary {
    /// Refuses a solve that stopped short of its tolerance.
    pub fn require_converged(&self, discretisation: &Discretisation) -> Result<(), Error> {
        let Self { iterations, residual, converged, .. } = *self;
        let stall = Stall { iterations, residual, tolerance: discretisation.tolerance };
        if converged { Ok(()) } else { Err(Error::Stalled(stall)) }
    }
}

impl GalerkinSystem {
    pub fn assemble(space: &Space) -> Result<Self, Error> {
        let plan = &space.scatterer.mesh_plan(&space.discretisation)?.operator_plan;
        let (potential, quadrature_error) = plan.build(&space.rule, space.tree());
        let (rule, functions) =
            (space.rule.with_degree(space.discretisation.density_degree()), space.rule.functions());
        let has_tails = rule.functions() > functions;
        Ok(Self {
            space: space.clone(),
            potential,
            tail_field: has_tails.then(|| TailField::new(&space.mesh, &rule, functions)).flatten(),
            kind: plan.kind(),
            quadrature_error,
            latest: Mutex::new(None),
        })
    }

    pub fn space(&self) -> &Space {
        &self.space
    }

    /// The matrix A of the equations, for the materials that have this `contrast`.
    pub fn equation<'a>(&'a self, contrast: &'a ContrastMatrix) -> Equation<'a> {
        Equation::new(&*self.potential, self.tail_field.as_ref(), contrast, self.space.unknowns())
    }

    fn prepare(&self, problem: &WaveProblem, waves: usize) -> Result<Arc<Prepared>, Error> {
        let materials = problem.materials().map(Vec::clone);
        let choice = problem.preconditioner;
        let known = lock(&self.latest)
            .clone()
            .filter(|known| known.materials == materials && known.choice == choice);
        if let Some(prepared) = known.as_ref().filter(|known| known.waves == waves) {
            return Ok(prepared.clone());
        }
        let space = &self.space;
        let mesh_plan = space.scatterer.mesh_plan(&problem.discretisation)?;
        let strategy = Strategy::new(&space.scatterer, problem, mesh_plan, waves)?;
        // Another number of incident fields may well want the same preconditioner.
        let serves = |known: &Arc<Prepared>| {
            known.strategy.preconditioner.builds_as(&strategy.preconditioner)
        };
        let preconditioner = known.filter(serves).map(|known| known.preconditioner.clone());
        // The rest is let go first, so that two are never held for one solve.
        *lock(&self.latest) = None;
        let matrix = space.contrast_matrix(problem)?;
        let preconditioner = preconditioner.unwrap_or_default();
        let prepared = Prepared {
            materials,
            choice,
            waves,
            matrix,
            strategy,
            preconditioner,
            probed: OnceLock::new(),
        };
        Ok(lock(&self.latest).insert(Arc::new(prepared)).clone())
    }

    fn preconditioner<'a>(&self, prepared: &'a Prepared) -> &'a dyn Preconditioner {
        let plan = &prepared.strategy.preconditioner;
        let build = || plan.build(&self.space.rule, self.space.tree(), &prepared.matrix);
        get_or_race(&prepared.preconditioner, build).as_ref()
    }

    #[cfg(test)]
    pub fn solve(
        &self,
        problem: &WaveProblem,
        progress: OnIteration,
    ) -> Result<DiscreteSolution, Error> {
        Ok(self.solve_all(problem, std::slice::from_ref(&problem.incident), progress)?.remove(0))
    }

    /// Solves the problem for each of `incidents` in place of its own, all at once. Each solution is
    /// the one that it would be alone, and each takes the estimate's `wave_memory`. A stall is not an
    /// error: the summary tells of it.
    pub fn solve_all(
        &self,
        problem: &WaveProblem,
        incidents: &[Incident],
        progress: OnIteration,
    ) -> Result<Vec<DiscreteSolution>, Error> {
        self.solve_among(problem, incidents, 1, progress)
    }

    /// The same for some out of `waves` incident fields. Many repay a costlier preconditioner, so the
    /// solutions depend on that number, within the tolerance.
    pub fn solve_among(
        &self,
        problem: &WaveProblem,
        incidents: &[Incident],
        waves: usize,
        progress: OnIteration,
    ) -> Result<Vec<DiscreteSolution>, Error> {
        let projector = self.space.projector();
        let holes = problem.holes();
        let right_sides =
            incidents.iter().map(|incident| self.right_side(incident, &projector, &holes));
        let right_sides: Vec<_> = right_sides.collect::<Result<_, _>>()?;
        let prepared = self.prepare(problem, waves)?;
        let vectors: Vec<_> = right_sides.iter().map(|(vector, _)| vector.as_slice()).collect();
        let limits =
            IterationLimits { iterations: problem.max_iterations, ..prepared.strategy.limits };
        let iterates = self.iterate(&prepared, &vectors, limits, progress);
        let solution = |(iterate, (_, products))| self.solution(iterate, products);
        iterates.into_iter().zip(right_sides).map(solution).collect()
    }

    /// Solves A x = b for any right sides, with the problem's materials.
    pub fn solve_for(
        &self,
        problem: &WaveProblem,
        right_sides: &[&[Complex64]],
    ) -> Result<Vec<Iterate>, Error> {
        let prepared = self.prepare(problem, 1)?;
        let limits =
            IterationLimits { iterations: problem.max_iterations, ..prepared.strategy.limits };
        Ok(self.iterate(&prepared, right_sides, limits, &|_, _| ()))
    }

    /// The coefficients of a problem's wⁱ.
    pub fn right_side_of(&self, problem: &WaveProblem) -> Result<Vec<Complex64>, Error> {
        Ok(self.right_side(&problem.incident, &self.space.projector(), &problem.holes())?.0)
    }

    /// What `summarise` makes of a rough solve of the probe for resonances. There is one such probe
    /// for each matrix, so it is solved only once.
    pub fn probe(
        &self,
        probe: &WaveProblem,
        tolerance: f64,
        summarise: &dyn Fn(&DiscreteSolution) -> [f64; 2],
    ) -> Result<[f64; 2], Error> {
        let prepared = self.prepare(probe, 1)?;
        if let Some(known) = prepared.probed.get() {
            return Ok(*known);
        }
        let (right_side, _) = self.right_side(&probe.incident, &self.space.projector(), &[])?;
        let limits = IterationLimits {
            tolerance,
            iterations: probe.max_iterations,
            ..prepared.strategy.limits
        };
        let iterate = self.iterate(&prepared, &[&right_side], limits, &|_, _| ()).remove(0);
        let summary = summarise(&self.solution(iterate, 0)?);
        Ok(*prepared.probed.get_or_init(|| summary))
    }

    /// Runs GMRES. Where the strategy has a trial, only the solves that fail it are preconditioned.
    fn iterate(
        &self,
        prepared: &Prepared,
        right_sides: &[&[Complex64]],
        limits: IterationLimits,
        progress: OnIteration,
    ) -> Vec<Iterate> {
        let equation = || self.equation(&prepared.matrix);
        let preconditioned = |right_sides: &[&[Complex64]]| {
            gmres(&equation(), self.preconditioner(prepared), right_sides, limits, progress)
        };
        let Some(trial) = prepared.strategy.trial else { return preconditioned(right_sides) };
        let iterations = trial.iterations.min(limits.iterations);
        let trial = IterationLimits { iterations, restart: trial.restart, ..limits };
        let mut iterates = gmres(&equation(), &Unpreconditioned, right_sides, trial, progress);
        let (failed, right_sides): (Vec<&mut Iterate>, Vec<&[Complex64]>) = (iterates.iter_mut())
            .zip(right_sides.iter().copied())
            .filter(|(iterate, _)| iterate.residual > limits.tolerance)
            .unzip();
        if !failed.is_empty() {
            for (iterate, again) in failed.into_iter().zip(preconditioned(&right_sides)) {
                *iterate = Iterate { products: iterate.products + again.products, ..again };
            }
        }
        iterates
    }

    /// The coefficients of wⁱ, and the products that they took.
    fn right_side(
        &self,
        incident: &Incident,
        mesh: &Projector,
        holes: &[bool],
    ) -> Result<(Vec<Complex64>, usize), Error> {
        let field = incident.field();
        let mut coefficients = field.project(self.space.discretisation.waves, mesh)?;
        let Some(density) = self.space.source_density(incident, holes)? else {
            return Ok((coefficients, 0));
        };
        let mut potential = zeros(density.len());
        self.potential.apply(&density, &mut potential);
        add_combination(&[Complex64::ONE], &[&potential], &mut coefficients);
        Ok((coefficients, 1))
    }

    fn solution(
        &self,
        iterate: Iterate,
        earlier_products: usize,
    ) -> Result<DiscreteSolution, Error> {
        if !iterate.residual.is_finite() {
            return Err(Error::Overflow);
        }
        let tree = self.space.tree();
        let volumes = &self.space.rule.volumes;
        let summary = SolveSummary {
            elements: tree.len(),
            unknowns: iterate.solution.len(),
            iterations: iterate.iterations,
            products: earlier_products + iterate.products,
            residual: iterate.residual,
            converged: iterate.residual <= self.space.discretisation.tolerance,
            operator: self.kind,
            quadrature_error: self.quadrature_error,
            tile_volumes: tree.roots.iter().map(|root| volumes[tree.shape(root).tile]).collect(),
        };
        Ok(DiscreteSolution { coefficients: iterate.solution, summary })
    }

    /// Depends on the problem's materials, not on its incident field.
    pub fn condition_number(&self, problem: &WaveProblem) -> Result<f64, Error> {
        let prepared = self.prepare(problem, 1)?;
        let equation = self.equation(&prepared.matrix);
        let limits =
            IterationLimits { iterations: problem.max_iterations, ..prepared.strategy.limits };
        condition_number(&equation, self.preconditioner(&prepared), limits)
    }
}
