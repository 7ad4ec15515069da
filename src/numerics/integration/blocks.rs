//! The blocks of V between elements, in their L²-orthonormal bases.

use std::sync::Arc;

use num_complex::Complex64;

use super::kernel::{Helmholtz, Kernel, KernelMatrix};
use super::pair::rescaling;
use super::pair::{PairIntegrals, Pairs, SpecialRule};
use super::piece::{Pieces, Precision, Sampling};
use super::polynomial::Integrators;
use crate::numerics::geometry::{PairType, Region, Shape, Similarity};

/// Each derivative of a series multiplies its last term by about its order. The bounds on the terms
/// are cautious, and this much more was found to be enough.
const DERIVATIVE_GROWTH: f64 = 4.0;

/// All that decides the entries of V on a mesh.
#[derive(Clone, Debug)]
pub struct GalerkinRule {
    /// The region whose tiles the elements are copies of.
    pub element_tiles: Arc<Region>,
    pub integrators: Integrators,
    /// Of each tile, at its own size.
    pub volumes: Vec<f64>,
    pub phi: Helmholtz,
    /// G, the derivatives of Φ that join the field's components.
    pub kernel: Arc<KernelMatrix>,
    pub sampling: Sampling,
    pub precision: Precision,
    pub subtraction: Option<Subtraction>,
}

/// The paper's rule for elements that touch: cₙ times a canonical integral, plus Φ_* by nodes.
#[derive(Clone, Debug)]
pub struct Subtraction {
    /// For each tile, the mean of Φ₀ over each touching type.
    pub singular_means: Vec<Vec<f64>>,
    /// h_*
    pub smooth_width: f64,
}

impl GalerkinRule {
    pub fn dimension(&self) -> usize {
        self.phi.dimension
    }

    /// Of the field.
    pub fn components(&self) -> usize {
        self.kernel.components.count()
    }

    /// On each element: the coefficients of its basis functions, for one component after another.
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

    pub fn pieces(&self, shapes: &[Shape]) -> Pieces {
        Pieces::new(&self.integrators, self.sampling, self.precision, shapes)
    }

    fn touching_rule(&self, subtraction: &Subtraction, shapes: &[Shape]) -> SpecialRule {
        let (phi, element_tiles, means) =
            (self.phi, self.element_tiles.clone(), subtraction.singular_means.clone());
        let sampling = Sampling::barycentres(self.sampling.width, subtraction.smooth_width);
        let pieces = Pieces::new(&self.integrators, sampling, self.precision, shapes);
        let mut smooth = PairIntegrals::new(Kernel::Smooth(phi), pieces, None);
        Box::new(move |ratio, pair| {
            let tile = Some(pair.tiles[0]).filter(|&tile| tile == pair.tiles[1])?;
            let graph = &element_tiles.graphs[tile];
            let index =
                graph.touching_index(graph.types.find(&PairType { tiles: [0, 0], ..*pair })?)?;
            let (factor, term) = rescaling(phi.dimension as i32 - 2, ratio);
            let first = Similarity { ratio, ..Similarity::identity() };
            let second = first * pair.map;
            let shapes = [first, second].map(|map| Shape::new(tile, graph.tile(), &map));
            let smooth_mean = smooth.means(&[Pairs { shapes, offsets: vec![second.shift] }])[0][0];
            Some(phi.singular_factor() * (factor * means[tile][index] + term) + smooth_mean)
        })
    }
}

/// Computes blocks, remembering the near ones by type.
pub struct Assembler<'a> {
    rule: &'a GalerkinRule,
    integrals: PairIntegrals,
}

impl<'a> Assembler<'a> {
    /// For pairs of `shapes`.
    pub fn new(rule: &'a GalerkinRule, shapes: &[Shape]) -> Self {
        let special =
            rule.subtraction.as_ref().map(|subtraction| rule.touching_rule(subtraction, shapes));
        Self {
            rule,
            integrals: PairIntegrals::new(
                Kernel::Fundamental(rule.phi),
                rule.pieces(shapes),
                special,
            ),
        }
    }

    pub fn pieces(&self) -> &Pieces {
        &self.integrals.pieces
    }

    /// The number on a piece of this shape.
    pub fn functions(&self, shape: &Shape) -> usize {
        self.pieces()[self.pieces().of_shape(shape)].functions
    }

    /// For each group, the blocks of its pairs one after another, each by rows.
    pub fn blocks(&mut self, groups: &[Pairs]) -> Vec<Vec<Complex64>> {
        let mut blocks = self.integrals.means(groups);
        for (group, entries) in groups.iter().zip(&mut blocks) {
            let scale =
                (self.rule.volume(&group.shapes[0]) * self.rule.volume(&group.shapes[1])).sqrt();
            entries.iter_mut().for_each(|entry| *entry *= scale);
        }
        blocks
    }

    /// The estimated error in any entry of k²V so far, where parts of a union touch.
    pub fn error(&self) -> f64 {
        let volume = self.rule.volumes.iter().copied().fold(0.0, f64::max);
        self.rule.phi.wavenumber.powi(2) * volume * self.integrals.error
    }
}
