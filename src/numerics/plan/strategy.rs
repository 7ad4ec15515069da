//! How a problem will be solved: its operator, its preconditioner and the length of its Krylov
//! basis. These choices never depend on the machine, so neither do the results.

use std::sync::Arc;

use crate::numerics::error::Error;
use crate::numerics::integration::Monomials;
use crate::numerics::linear::{Difficulty, FineSpace, IterationLimits, PreconditionerPlan};
use crate::numerics::operator::tail_steps;
use crate::numerics::problem::media::{contrast_spread, contrast_strength, mean_wavenumber};
use crate::numerics::problem::{Discretisation, WaveProblem};
use crate::numerics::scatterer::{CheckedScatterer, MeshPlan};
use crate::numerics::tuning::{bytes, policy, seconds};

/// Besides its basis, a solve holds its right side, its solution, and two vectors to work in.
const WORKING_VECTORS: f64 = 4.0;

pub struct Strategy {
    pub mesh_plan: Arc<MeshPlan>,
    pub preconditioner: PreconditionerPlan,
    /// If GMRES is first tried without it.
    pub trial: Option<IterationLimits>,
    pub limits: IterationLimits,
    /// Bytes that all incident fields share.
    pub shared_memory: f64,
    /// Bytes for each incident field that is being solved.
    pub wave_memory: f64,
    /// Rough seconds on one core, for the preconditioner and the iterations.
    pub cost: f64,
}

/// What the choice of a preconditioner depends on, for a problem with so many incident `waves`.
pub fn describe<'a>(
    scatterer: &'a CheckedScatterer,
    problem: &WaveProblem,
    mesh_plan: &'a MeshPlan,
    waves: usize,
) -> Result<(FineSpace<'a>, Difficulty), Error> {
    let Discretisation { wavenumber, method, degree, tolerance, .. } = problem.discretisation;
    let dimension = scatterer.dimension();
    let interior = scatterer.interior_wavenumber(problem);
    let operator = &mesh_plan.operator_plan;
    let fine = FineSpace {
        integrators: &scatterer.element_tiles(method)?.integrators,
        tree: &mesh_plan.mesh.tree,
        functions: Monomials::of(dimension).count(degree),
        kernel: problem.discretisation.waves.kernel(dimension),
        resonances: [wavenumber, interior],
        product_cost: operator.product_cost + cut_costs(mesh_plan, problem).seconds,
        product_memory: operator.memory + operator.workspace,
    };
    let is_fractal = |boundary: f64| boundary > dimension as f64 - 1.0 + 1e-6;
    let side = libm::pow(scatterer.volume(), 1.0 / dimension as f64);
    let difficulty = Difficulty {
        digits: -tolerance.log10(),
        spread: contrast_spread(scatterer.domain(), problem),
        strength: contrast_strength(scatterer.domain(), problem),
        phase_shift: (mean_wavenumber(scatterer.domain(), problem) - wavenumber).max(0.0) * side,
        is_homogeneous: problem.has_one_material() && !problem.has_varying_contrast(),
        has_cut_cells: method.has_coverage(),
        has_tails: problem.discretisation.has_tails(),
        is_singular: fine.components() > 1
            && method.is_conforming()
            && scatterer.boundary_dimension().is_some_and(is_fractal),
        waves,
    };
    Ok((fine, difficulty))
}

/// What the cut cells of an immersed mesh add to a solve.
#[derive(Default)]
struct CutCosts {
    /// For each product.
    seconds: f64,
    workspace: f64,
    /// Bytes for what fills each cell, and for the blocks.
    memory: f64,
}

fn cut_costs(plan: &MeshPlan, problem: &WaveProblem) -> CutCosts {
    let discretisation = &problem.discretisation;
    let MeshPlan { mesh, cut_cells, .. } = plan;
    let Some(grid) = mesh.grid().filter(|_| mesh.method().has_cut_cells()) else {
        return CutCosts::default();
    };
    let count = |degree: usize| Monomials::of(grid.dimension).count(degree) as f64;
    let (degree, density_degree) = (discretisation.degree, discretisation.density_degree());
    let components = discretisation.waves.components(grid.dimension) as f64;
    let [unknowns, density] = [degree, density_degree].map(|degree| components * count(degree));
    let tail = density - unknowns;
    // A mean for each kind of component. A vector has a kink, with the density of its jump if there is
    // a second material or one that varies, or else the smaller matrix of a laminate.
    let means = (1.0 + f64::from(discretisation.waves.has_density()))
        * count(degree)
        * count(density_degree);
    let jump = if problem.has_one_material() && !problem.has_varying_contrast() {
        0.0
    } else {
        unknowns + density / components.powi(2)
    };
    let entries = means + if tail > 0.0 { unknowns * (unknowns + jump) } else { 0.0 };
    let moments = 2.0 * count((degree + density_degree).max(2 * grid.dimension));
    let tail_entries = tail_steps(grid.dimension).len() as f64 * unknowns * tail;
    CutCosts {
        seconds: cut_cells * (seconds::CUT_ENTRY * entries + seconds::TAIL_ENTRY * tail_entries),
        workspace: bytes::COMPLEX
            * (cut_cells * tail + tail.min(2.0) * unknowns * mesh.len() as f64),
        memory: bytes::CELL * grid.len() as f64
            + cut_cells * (bytes::COMPLEX * entries + 8.0 * moments),
    }
}

impl Strategy {
    /// For a problem that will be solved for so many incident `waves`.
    pub fn new(
        scatterer: &CheckedScatterer,
        problem: &WaveProblem,
        mesh_plan: Arc<MeshPlan>,
        waves: usize,
    ) -> Result<Self, Error> {
        let discretisation = &problem.discretisation;
        scatterer.check_element_size(discretisation)?;
        let operator = &mesh_plan.operator_plan;
        let (fine, difficulty) = describe(scatterer, problem, &mesh_plan, waves)?;
        let preconditioner = match problem.preconditioner {
            None => PreconditionerPlan::choose(&fine, mesh_plan.lattice.as_ref(), difficulty),
            Some(choice) => {
                let lattice = || mesh_plan.any_lattice(scatterer, discretisation);
                PreconditionerPlan::asked_for(choice, &fine, &lattice, difficulty)
                    .ok_or(Error::NoLattice)?
            }
        };
        let cost = preconditioner.total_cost(&fine, difficulty);

        let vector = bytes::COMPLEX * fine.unknowns();
        // A strong contrast damps some functions, which takes a block for each cell too.
        let is_damped = difficulty.has_tails && difficulty.spread > policy::DAMPED_SPREAD;
        let contrast_vectors = if problem.has_varying_contrast() || is_damped {
            fine.functions as f64 + 1.0
        } else {
            2.0 * f64::from(!problem.is_uniform() || !problem.densities.is_empty())
        };
        let cut_cells = cut_costs(&mesh_plan, problem);
        let shared_memory = cut_cells.memory
            + operator.memory
            + preconditioner.memory(&fine, difficulty)
            + contrast_vectors * vector;
        let working = operator.workspace + cut_cells.workspace + WORKING_VECTORS * vector;
        let basis =
            (policy::BASIS_SHARE * (shared_memory + working)).max(policy::LEAST_BASIS_MEMORY);
        let restart = preconditioner.restart(&fine, difficulty, basis / vector);
        let limits = IterationLimits {
            tolerance: discretisation.tolerance,
            iterations: problem.max_iterations,
            restart,
            width: difficulty.width(),
        };
        let iterations = preconditioner.trial_steps(&fine, difficulty);
        let trial = (iterations > 0 && problem.preconditioner.is_none()).then(|| {
            let restart = PreconditionerPlan::None.restart(&fine, difficulty, basis / vector);
            IterationLimits { iterations, restart: restart.min(iterations), ..limits }
        });
        let vectors =
            preconditioner.vectors(restart).max(trial.map_or(0, |trial| trial.restart) as f64);
        let wave_memory = working + vectors * vector;
        Ok(Self { mesh_plan, preconditioner, trial, limits, shared_memory, wave_memory, cost })
    }
}
