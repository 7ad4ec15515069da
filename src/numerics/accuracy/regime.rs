//! What limits the rate at which a problem converges.

use crate::numerics::problem::WaveProblem;
use crate::numerics::scatterer::CheckedScatterer;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Regime {
    /// The rate is set by the degree, by the smoothness of u, or by a method's error in the shape.
    /// The search adds levels.
    Levels,
    /// Sound and light are singular at the edges between flat faces. The search may raise the
    /// degree as well.
    Edges,
    /// Sound and light are singular all along a fractal boundary, so the error falls as h^(n − d)
    /// whatever the degree. That is too slow to wait for, so the search extrapolates.
    Fractal,
    /// The error comes from the cut cells of an immersed grid, and each level doubles the number of
    /// cells.
    Grids,
}

impl Regime {
    pub fn of(scatterer: &CheckedScatterer, problem: &WaveProblem) -> Self {
        let method = problem.discretisation.method;
        let is_singular = problem.discretisation.waves.is_strongly_singular();
        let is_fractal = codimension(scatterer) < 1.0 - 1e-6;
        if method.has_cut_cells() {
            Self::Grids
        } else if !is_singular || !method.is_conforming() {
            Self::Levels
        } else if is_fractal {
            Self::Fractal
        } else {
            Self::Edges
        }
    }
}

/// n − d, for a boundary of dimension d. If d is not known, the boundary is taken to be nearly
/// smooth, and the indicator of the cut cells shows how rough it really is.
pub fn codimension(scatterer: &CheckedScatterer) -> f64 {
    scatterer.boundary_dimension().map_or(0.99, |d| scatterer.dimension() as f64 - d)
}
