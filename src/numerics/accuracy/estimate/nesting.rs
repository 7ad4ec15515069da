//! The relative error of |w|² in a small part that has a nested grid.

use crate::numerics::geometry::SmallPart;
use crate::numerics::observable::SolvedProblem;
use crate::numerics::problem::media::samples_of;

/// A host adds this times its χ² and the depth, over (p + 1)³.
const FOR_EACH_DEPTH: f64 = 0.2;
/// That falls as the grids widen, once there are more cells than this across the whole.
const FEW_CELLS: f64 = 8.0;
/// The part adds this times its own χ² with two cells across, and that falls as the fourth power.
const ON_TWO_CELLS: f64 = 0.1;

/// A nested grid resolves the field of its own share of a host more finely than that of the rest.
/// Their singularities at its corners should cancel, but a little is left at each depth. And on the
/// coarsest grids the part's boundary turns too far within a cell for any degree to follow it.
pub fn nesting_error(SolvedProblem { space, problem, .. }: &SolvedProblem) -> f64 {
    let (domain, discretisation) = (&**space.scatterer.domain(), &space.discretisation);
    let small_parts = discretisation.method.small_parts(domain);
    let Some(grid) = space.mesh.grid().filter(|_| discretisation.has_tails()) else { return 0.0 };
    let (physics, vector) = (discretisation.waves.physics(), space.rule.kernel.components.scalars);
    let square_jump = |part: usize| {
        let contrasts =
            samples_of(domain, problem, part).into_iter().map(|it| physics.contrast(vector, it));
        contrasts.map(|it| (it / (2.0 + it)).norm_sqr().min(1.0)).fold(0.0, f64::max)
    };
    let of_part = |small: &SmallPart| {
        let width = (small.corners[1] - small.corners[0]).norm() / (grid.dimension as f64).sqrt();
        let across = width / grid.map.ratio * f64::from(1 << small.depth);
        square_jump(small.part) * (2.0 / across).powi(4)
    };
    let of_host = |host: usize| {
        let solid = &domain.solids[host];
        let is_inside = |small: &&SmallPart| {
            (domain.solids[small.part].centre() - solid.centre()).norm() < solid.radius()
        };
        let depth = small_parts.iter().filter(is_inside).map(|small| small.depth).max()?;
        Some(depth as f64 * square_jump(host))
    };
    let hosts =
        (0..domain.solids.len()).filter(|&part| small_parts.iter().all(|small| small.part != part));
    let cells = grid.size.into_iter().max().unwrap_or(1) as f64;
    FOR_EACH_DEPTH * hosts.filter_map(of_host).fold(0.0, f64::max) * (FEW_CELLS / cells).min(1.0)
        / ((discretisation.degree + 1) as f64).powi(3)
        + ON_TWO_CELLS * small_parts.iter().map(of_part).fold(0.0, f64::max)
}
