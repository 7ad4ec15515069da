//! How a problem will be solved: its operator, its preconditioner and the length of its Krylov
//! basis. These choices never depend on the machine, so neither do the results.

use std::sync::Arc;

use crate::numerics::domain::Domain;
use crate::numerics::error::Error;
use crate::numerics::geometry::Mesh;
use crate::numerics::integration::Monomials;
use crate::numerics::linear::{
    Difficulty, FineSpace, HalvedLattice, IterationLimits, PreconditionerPlan,
};
use crate::numerics::media::{contrast_spread, contrast_strength};
use crate::numerics::mesh_plan::{MeshPlan, MeshPlanKey};
use crate::numerics::operator::{OperatorKind, OperatorPlan};
use crate::numerics::problem::{Discretisation, Problem};
use crate::numerics::scatterer::Scatterer;

/// Besides its basis, a solve holds its right side, its solution, and two vectors to work in.
const WORKING_VECTORS: f64 = 4.0;
/// The Krylov basis may add this part to the memory, or take `LEAST_BASIS_MEMORY` bytes.
const BASIS_SHARE: f64 = 1.0 / 3.0;
const LEAST_BASIS_MEMORY: f64 = 20e6;

/// Bytes for each cell of a grid: its fill in the few cuts that are kept, and its block's place.
const CELL_MEMORY: usize = 100;

/// Bytes. A problem that names no method is immersed rather than take a larger dense matrix.
const LARGEST_DENSE: f64 = 20e9;
/// Above this many elements, even a mesh's tree is not worth making for an estimate.
pub const ASTRONOMICAL: f64 = 3e8;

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

impl Scatterer {
    /// In space, the parts of a union that share no lattice have only the dense product.
    pub fn may_lack_fast_product(&self) -> bool {
        self.dimension() == 3 && self.domain().is_tiled()
    }

    /// Whether a mesh has only the dense product, with a matrix that few machines hold.
    pub fn is_dense_too_large(&self, discretisation: &Discretisation) -> bool {
        let Discretisation { method, resolution, .. } = *discretisation;
        let elements = method.fewest_elements(&**self.domain(), resolution);
        let plan = elements
            .is_ok_and(|count| count < ASTRONOMICAL)
            .then(|| self.mesh_plan(discretisation));
        plan.and_then(Result::ok).is_some_and(|plan| {
            plan.operator_plan.kind() == OperatorKind::Dense
                && plan.operator_plan.memory > LARGEST_DENSE
        })
    }

    pub fn mesh_plan(&self, discretisation: &Discretisation) -> Result<Arc<MeshPlan>, Error> {
        self.plan_of(discretisation, false)
    }

    /// For an estimate. A large grid is only sketched, and so has a few too many elements.
    pub fn quick_mesh_plan(&self, discretisation: &Discretisation) -> Result<Arc<MeshPlan>, Error> {
        let Discretisation { method, resolution, .. } = *discretisation;
        let cells = method.fewest_elements(&**self.domain(), resolution)?;
        self.plan_of(discretisation, method.has_cut_cells() && Domain::is_worth_sketching(cells))
    }

    fn plan_of(
        &self,
        discretisation: &Discretisation,
        is_sketch: bool,
    ) -> Result<Arc<MeshPlan>, Error> {
        let &Discretisation { waves, method, resolution, degree, .. } = discretisation;
        let width = self.mesh_width(method, resolution)?.to_bits();
        self.mesh_plans().get_or_make(
            MeshPlanKey { waves, method, width, degree, is_sketch },
            &|| {
                let dimension = self.dimension();
                let sketch = is_sketch.then(|| self.domain().sketch());
                let shape = sketch.as_ref().unwrap_or(self.domain());
                let mesh =
                    Mesh::of(shape, &self.element_tiles(method)?.region, method, resolution)?;
                let functions = Monomials::of(dimension).count(degree);
                let kernel = Arc::new(waves.kernel(dimension));
                let tiles = &self.element_tiles(method)?.region.tiles;
                let operator_plan = OperatorPlan::choose(tiles, &mesh.tree, functions, &kernel);
                let cover = || {
                    mesh.len() as f64
                        * (mesh.width() / (dimension as f64).sqrt()).powi(dimension as i32)
                };
                let volume = if method.has_coverage() { cover() } else { self.volume() };
                let lattice = operator_plan
                    .grid()
                    .and_then(|grid| HalvedLattice::new(grid, &mesh.tree, volume));
                Ok(MeshPlan { lattice: lattice.map(Arc::new), mesh, operator_plan, volume })
            },
        )
    }
}

/// For a problem with this `interior` wavenumber, which is solved for so many incident `waves`.
pub fn difficulty(
    scatterer: &Scatterer,
    problem: &Problem,
    interior: f64,
    waves: usize,
) -> Difficulty {
    let Discretisation { wavenumber, method, tolerance, .. } = problem.discretisation;
    let dimension = scatterer.dimension();
    let is_fractal = |boundary: f64| boundary > dimension as f64 - 1.0 + 1e-6;
    let side = libm::pow(scatterer.volume(), 1.0 / dimension as f64);
    Difficulty {
        digits: -tolerance.log10(),
        spread: contrast_spread(scatterer.domain(), problem),
        strength: contrast_strength(scatterer.domain(), problem),
        phase_shift: (interior - wavenumber) * side,
        is_homogeneous: problem.has_one_material() && !problem.has_varying_contrast(),
        has_cut_cells: method.has_coverage(),
        is_singular: problem.discretisation.waves.components(dimension) > 1
            && method.is_conforming()
            && scatterer.boundary_dimension().is_some_and(is_fractal),
        waves,
    }
}

/// Bytes for what fills each cell of an immersed mesh, and for the blocks of those that are cut. At
/// worst all are.
fn cut_memory(mesh: &Mesh, functions: usize, components: usize) -> f64 {
    let Some(grid) = mesh.grid().filter(|_| mesh.method().has_cut_cells()) else { return 0.0 };
    let block = size_of::<num_complex::Complex64>() * components.min(3) * functions * functions;
    (CELL_MEMORY * grid.len() + mesh.len() * block) as f64
}

impl Strategy {
    /// For a problem that will be solved for so many incident `waves`.
    pub fn new(
        scatterer: &Scatterer,
        problem: &Problem,
        mesh_plan: Arc<MeshPlan>,
        waves: usize,
    ) -> Result<Self, Error> {
        let discretisation = &problem.discretisation;
        let dimension = scatterer.dimension();
        scatterer.check_element_size(discretisation)?;
        let operator = &mesh_plan.operator_plan;
        let interior = scatterer.interior_wavenumber(problem);
        let fine = FineSpace {
            integrators: &scatterer.element_tiles(discretisation.method)?.integrators,
            tree: &mesh_plan.mesh.tree,
            functions: Monomials::of(dimension).count(discretisation.degree),
            kernel: &discretisation.waves.kernel(dimension),
            resonances: [discretisation.wavenumber, interior],
            product_cost: operator.product_cost,
            product_memory: operator.memory + operator.workspace,
        };
        let difficulty = difficulty(scatterer, problem, interior, waves);
        let preconditioner =
            PreconditionerPlan::choose(&fine, mesh_plan.lattice.as_ref(), difficulty);
        let cost = preconditioner.total_cost(&fine, difficulty);

        let vector = size_of::<num_complex::Complex64>() as f64 * fine.unknowns();
        let contrast_vectors = if problem.has_varying_contrast() {
            fine.functions as f64 + 1.0
        } else {
            2.0 * f64::from(!problem.is_uniform() || !problem.densities.is_empty())
        };
        let cut_cells = cut_memory(&mesh_plan.mesh, fine.functions, fine.components());
        let shared_memory = cut_cells
            + operator.memory
            + preconditioner.memory(&fine, difficulty)
            + contrast_vectors * vector;
        let working = operator.workspace + WORKING_VECTORS * vector;
        let basis = (BASIS_SHARE * (shared_memory + working)).max(LEAST_BASIS_MEMORY);
        let restart = preconditioner.restart(&fine, difficulty, basis / vector);
        let limits = IterationLimits {
            tolerance: discretisation.tolerance,
            iterations: problem.max_iterations,
            restart,
            width: difficulty.width(),
        };
        let iterations = preconditioner.trial_steps(&fine, difficulty);
        let trial = (iterations > 0).then(|| {
            let restart = PreconditionerPlan::None.restart(&fine, difficulty, basis / vector);
            IterationLimits { iterations, restart: restart.min(iterations), ..limits }
        });
        let vectors =
            preconditioner.vectors(restart).max(trial.map_or(0, |own| own.restart) as f64);
        let wave_memory = working + vectors * vector;
        Ok(Self { mesh_plan, preconditioner, trial, limits, shared_memory, wave_memory, cost })
    }
}
