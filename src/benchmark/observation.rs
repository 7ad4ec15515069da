//! One solve, with what the planner expects of each part of it and what that part takes.

use std::hint::black_box;

use crate::numerics::array::zeros;
use crate::numerics::linear::{
    Difficulty, IterationLimits, Preconditioner, PreconditionerPlan, RankTerms, SkeletonInverse,
    SkeletonPlan, gmres,
};
use crate::numerics::plan::describe;
use crate::numerics::tuning::policy::LONGEST_BASIS;
use crate::numerics::{GalerkinSystem, OperatorKind, PreconditionerKind, Space};
use crate::{Error, Problem};

/// Quick work is repeated for this many seconds.
const LEAST_TIMED: f64 = 0.05;

/// Each pair is a planned value and a measured one.
pub struct Observation {
    pub dimension: usize,
    pub is_vector: bool,
    pub unknowns: f64,
    pub difficulty: Difficulty,
    pub operator: OperatorKind,
    pub operator_bytes: f64,
    /// The operations that cost `TRANSFORM`, `FFT_ENTRY` and `CUBE_ENTRY` in one product.
    pub fft_counts: [f64; 3],
    pub assembly_seconds: f64,
    pub product_seconds: [f64; 2],
    pub preconditioner: PreconditionerKind,
    /// 0 unless the method is the two-grid one.
    pub coarse_unknowns: f64,
    pub building_seconds: [f64; 2],
    pub correction_seconds: [f64; 2],
    /// For each pattern of box that has a skeleton: its terms, its candidates and its rank.
    pub ranks: Vec<(RankTerms, [usize; 2])>,
    /// `None` if GMRES did not converge without a restart.
    pub steps: Option<[f64; 2]>,
    pub gmres_seconds: f64,
}

/// Solves with this kind of preconditioner, whatever the planner would take. `clock` gives seconds.
pub fn observe(
    problem: &Problem,
    kind: PreconditionerKind,
    clock: fn() -> f64,
) -> Result<Observation, Error> {
    let time = |work: &mut dyn FnMut()| {
        // The first call faults its memory in.
        work();
        let (start, mut count) = (clock(), 0.0);
        while clock() - start < LEAST_TIMED {
            work();
            count += 1.0;
        }
        (clock() - start) / count
    };
    let checked = problem.checked()?;
    let (scatterer, problem) = (&checked.shape.scatterer, &checked.problem);
    let discretisation = &problem.discretisation;
    let space = Space::build(scatterer, discretisation)?;
    let mesh_plan = scatterer.mesh_plan(discretisation)?;
    let (fine, difficulty) = describe(scatterer, problem, &mesh_plan, 1)?;
    let contrast = space.contrast_matrix(problem)?;
    let right_side = problem.incident.field().project(discretisation.waves, &space.projector())?;

    let start = clock();
    let system = GalerkinSystem::assemble(&space)?;
    let assembly_seconds = clock() - start;
    let mut image = zeros(right_side.len());
    let product = time(&mut || system.potential.apply(&right_side, &mut image));

    let plan = match kind {
        PreconditionerKind::None => PreconditionerPlan::None,
        PreconditionerKind::TwoGrid => PreconditionerPlan::TwoGrid(fine.coarse_space()),
        PreconditionerKind::Lu => PreconditionerPlan::TwoGrid(fine.whole()),
        PreconditionerKind::Skeleton => {
            let lattice = mesh_plan.lattice.as_ref().ok_or(Error::invalid("no lattice"))?;
            let wavenumber = discretisation.wavenumber;
            let plan = SkeletonPlan::new(lattice, fine.tree, wavenumber, difficulty);
            PreconditionerPlan::Skeleton(plan)
        }
    };
    let mut ranks = Vec::new();
    let start = clock();
    let preconditioner: Box<dyn Preconditioner> = match &plan {
        PreconditionerPlan::Skeleton(plan) => {
            let inverse = SkeletonInverse::new(&space.rule, fine.tree, plan, &contrast);
            let patterns = plan.lattice.boxes(fine.tree).patterns.iter();
            let terms = patterns.map(|pattern| plan.model.terms(&plan.lattice.grid, pattern));
            ranks.extend(terms.zip(inverse.ranks()).filter(|(_, [_, rank])| *rank > 0));
            Box::new(inverse)
        }
        _ => plan.build(&space.rule, fine.tree, &contrast),
    };
    let building = clock() - start;
    let correction = time(&mut || drop(black_box(preconditioner.corrections(&[&right_side], 1))));

    let (tolerance, restart) = (discretisation.tolerance, LONGEST_BASIS as usize);
    let limits = IterationLimits { tolerance, iterations: restart, restart, width: 1 };
    let equation = system.equation(&contrast);
    let start = clock();
    let iterate = gmres(&equation, &*preconditioner, &[&right_side], limits, &|_, _| ()).remove(0);
    let gmres_seconds = clock() - start;

    let operator = &mesh_plan.operator_plan;
    let fft_counts = operator.grid().map_or([0.0; 3], |grid| {
        let cells: usize = grid.periods.iter().product();
        let [general, cubic] =
            if grid.is_cubic { [0, grid.entries()] } else { [grid.entries(), 0] };
        [grid.channels(), general, cubic].map(|count| (cells * count) as f64)
    });
    let [planned_building, planned_correction] = plan.costs(difficulty);
    Ok(Observation {
        dimension: fine.dimension(),
        is_vector: fine.components() > 1,
        unknowns: fine.unknowns(),
        difficulty,
        operator: operator.kind(),
        operator_bytes: operator.memory,
        fft_counts,
        assembly_seconds,
        product_seconds: [operator.product_cost, product],
        preconditioner: plan.kind(),
        coarse_unknowns: if let PreconditionerPlan::TwoGrid(it) = plan { it.unknowns } else { 0.0 },
        building_seconds: [planned_building, building],
        correction_seconds: [planned_correction, correction],
        ranks,
        steps: (iterate.residual <= tolerance)
            .then(|| [plan.steps(&fine, difficulty), iterate.iterations as f64]),
        gmres_seconds,
    })
}
