//! The error of a vector in a small part that lies inside another.
//!
//! A nested grid resolves the field of its own share of the host more finely than that of the rest.
//! Their singularities at its corners should cancel, but a little is left at each depth.

use crate::numerics::observable::SolvedProblem;
use crate::numerics::problem::media::samples_of;

/// The relative error of |w|² is this times χ² and the depth, over (p + 1)³, with the χ of the host.
const FOR_EACH_DEPTH: f64 = 0.2;
/// It falls as the grids widen, once there are more cells than this across the whole.
const FEW_CELLS: f64 = 8.0;

pub fn nesting_error(SolvedProblem { space, problem, .. }: &SolvedProblem) -> f64 {
    let (domain, discretisation) = (&**space.scatterer.domain(), &space.discretisation);
    let small_parts = discretisation.method.small_parts(domain);
    let Some(grid) = space.mesh.grid().filter(|_| discretisation.has_tails()) else { return 0.0 };
    let (physics, vector) = (discretisation.waves.physics(), space.rule.kernel.components.scalars);
    let hosts =
        (0..domain.solids.len()).filter(|&part| small_parts.iter().all(|small| small.part != part));
    let of_host = |host: usize| {
        let solid = &domain.solids[host];
        let is_inside =
            |part: usize| (domain.solids[part].centre() - solid.centre()).norm() < solid.radius();
        let depth = small_parts
            .iter()
            .filter(|small| is_inside(small.part))
            .map(|small| small.depth)
            .max()?;
        let contrasts =
            samples_of(domain, problem, host).into_iter().map(|it| physics.contrast(vector, it));
        let jump =
            contrasts.map(|contrast| (contrast / (2.0 + contrast)).norm()).fold(0.0, f64::max);
        Some(depth as f64 * jump.min(1.0).powi(2))
    };
    let cells = grid.size.into_iter().max().unwrap_or(1) as f64;
    FOR_EACH_DEPTH * hosts.filter_map(of_host).fold(0.0, f64::max) * (FEW_CELLS / cells).min(1.0)
        / ((discretisation.degree + 1) as f64).powi(3)
}
