//! What holds the convergence of a problem back.

use super::edges::is_mild;
use crate::numerics::problem::Problem;
use crate::numerics::scatterer::Scatterer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Regime {
    /// The degree, the smoothness of u, or a method's error in the shape. Levels are added.
    Levels,
    /// For sound and light, the edges between flat faces. Degrees are added first.
    Edges,
    /// For sound and light, a fractal boundary. The error is h^(n − d) whatever the degree, which
    /// is too slow to wait for, so it is extrapolated away.
    Fractal,
    /// The cut cells of an immersed grid. Each level has twice the cells of the last. For sound and
    /// light with a mild contrast and no fractal, what they leave `is_foretold` well.
    Grids { is_foretold: bool },
}

impl Regime {
    pub fn of(scatterer: &Scatterer, problem: &Problem) -> Self {
        let method = problem.discretisation.method;
        let is_scalar = !problem.discretisation.waves.is_strongly_singular();
        let is_rough = roughness(scatterer) < 1.0 - 1e-6;
        if method.has_cut_cells() {
            Self::Grids { is_foretold: !is_scalar && !is_rough && is_mild(problem) }
        } else if is_scalar || !method.is_conforming() {
            Self::Levels
        } else if is_rough {
            Self::Fractal
        } else {
            Self::Edges
        }
    }
}

/// n − d. Where d is not known it is taken to be nearly smooth, and the cut cells show the rest.
pub fn roughness(scatterer: &Scatterer) -> f64 {
    scatterer.boundary_dimension().map_or(0.99, |own| scatterer.dimension() as f64 - own)
}
