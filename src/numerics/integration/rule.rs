//! All that decides the entries of the Galerkin matrix on a mesh.

use std::sync::Arc;

use super::kernel::{Helmholtz, KernelMatrix};
use super::piece::{Pieces, Precision, Sampling};
use super::polynomial::Integrators;
use crate::numerics::geometry::{Region, Shape};

/// Each derivative tightens the tolerance by this factor. It multiplies a series' last term by
/// about the order, but the bounds on the terms are cautious, so this is enough.
const DERIVATIVE_GROWTH: f64 = 4.0;

#[derive(Clone, Debug)]
pub struct GalerkinRule {
    /// The region whose tiles the elements are copies of.
    pub element_tiles: Arc<Region>,
    pub integrators: Integrators,
    /// The volume of each tile at its full size.
    pub volumes: Vec<f64>,
    pub phi: Helmholtz,
    /// G, the derivatives of Φ that join the field's components.
    pub kernel: Arc<KernelMatrix>,
    pub sampling: Sampling,
    pub precision: Precision,
    pub subtraction: Option<Subtraction>,
}

/// What the paper's singularity subtraction needs, for elements that touch.
#[derive(Clone, Debug)]
pub struct Subtraction {
    /// For each tile, the mean of Φ₀ over each touching type.
    pub singular_means: Vec<Vec<f64>>,
    /// h_*, the width of the barycentre rule for Φ_*.
    pub smooth_width: f64,
}

impl GalerkinRule {
    pub fn dimension(&self) -> usize {
        self.phi.dimension
    }

    /// The number of components of the field.
    pub fn components(&self) -> usize {
        self.kernel.components.count()
    }

    /// The number of unknowns on each element. They are stored one component after another.
    pub fn unknowns(&self) -> usize {
        self.components() * self.functions()
    }

    /// The size of each element's basis.
    pub fn functions(&self) -> usize {
        self.integrators[0].monomials().count(self.sampling.degree)
    }

    pub fn volume(&self, shape: &Shape) -> f64 {
        self.volumes[shape.tile] * shape.map.volume_ratio(self.dimension())
    }

    /// The same rule, for the expansions of this many derivatives of Φ.
    pub fn for_derivatives(&self, derivatives: usize) -> Self {
        let tolerance = self.precision.tolerance / DERIVATIVE_GROWTH.powi(derivatives as i32);
        Self { precision: Precision { tolerance, derivatives, ..self.precision }, ..self.clone() }
    }

    /// The same rule, for the functions up to another degree.
    pub fn with_degree(&self, degree: usize) -> Self {
        Self { sampling: Sampling { degree, ..self.sampling }, ..self.clone() }
    }

    pub fn pieces(&self, shapes: &[Shape]) -> Pieces {
        Pieces::new(&self.integrators, self.sampling, self.precision, shapes)
    }
}
