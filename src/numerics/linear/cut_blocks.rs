//! The blocks of the contrast matrix on the cells that a boundary cuts.
//!
//! Each takes a cell's unknowns to its density. For a vector wave the density has a higher degree
//! than the unknowns, so the blocks are tall.

use std::sync::Arc;

use num_complex::Complex64;

use super::kink::Kink;
use super::laminate::Laminate;
use crate::numerics::array::{add_product, add_transposed_product, short_dot};
use crate::numerics::domain::CutMesh;
use crate::numerics::integration::Components;

#[derive(Debug)]
pub struct CutBlocks {
    pub cuts: Arc<CutMesh>,
    pub components: Components,
    /// For each element, if it is cut.
    pub blocks: Vec<Option<Box<CutBlock>>>,
}

#[derive(Debug)]
pub struct CutBlock {
    /// k²[C] for the scalar and for the vector, by columns. Each is empty if the field has none.
    pub means: [Vec<Complex64>; 2],
    /// The mean square of what the cell's polynomials miss of each C.
    pub unresolved: [f64; 2],
    /// The largest |1 + C| of the vector, if it holds several materials besides the medium outside.
    pub strongest_layer: Option<f64>,
    pub rule: CutRule,
}

/// How the field jumps in a cut cell.
#[derive(Debug)]
pub enum CutRule {
    /// A scalar wave does not.
    Continuous,
    /// One smooth boundary parts two materials.
    Kink(Box<Kink>),
    /// The boundary has an edge, or is a fractal, or there are several.
    Laminate(Laminate),
}

impl CutBlocks {
    pub fn get(&self, element: usize) -> Option<&CutBlock> {
        self.blocks[element].as_deref()
    }

    /// The polynomial that a block's means multiply, from the cell's unknowns.
    pub fn polynomial(&self, block: &CutBlock, x: &[Complex64]) -> Vec<Complex64> {
        match &block.rule {
            CutRule::Continuous => x.to_vec(),
            CutRule::Kink(kink) => kink.near_field(x),
            CutRule::Laminate(laminate) => laminate.damped(x),
        }
    }

    /// The density of a cell with these unknowns, component by component.
    pub fn density(&self, block: &CutBlock, x: &[Complex64]) -> Vec<Complex64> {
        let polynomial = self.polynomial(block, x);
        let mut density = self.symmetric_density(block, &polynomial);
        if let CutRule::Kink(kink) = &block.rule {
            kink.add_density(&polynomial, &mut density);
        }
        density
    }

    /// The density of that polynomial, without a kink's jump. Its first rows are a symmetric matrix.
    fn symmetric_density(&self, block: &CutBlock, x: &[Complex64]) -> Vec<Complex64> {
        let [functions, rows] = self.cuts.functions();
        let mut density = vec![Complex64::ZERO; self.components.count() * rows];
        self.add_products(block, add_product, (x, functions), (&mut density, rows));
        density
    }

    /// Adds the products of [`Self::symmetric_density`], or of its transpose. Each vector comes with
    /// the length of its components.
    fn add_products(
        &self,
        block: &CutBlock,
        add: fn(&[Complex64], &[Complex64], &mut [Complex64]),
        (x, x_length): (&[Complex64], usize),
        (y, y_length): (&mut [Complex64], usize),
    ) {
        let scalars = self.components.scalars;
        for (component, (x, y)) in x.chunks(x_length).zip(y.chunks_mut(y_length)).enumerate() {
            add(&block.means[usize::from(component >= scalars)], x, y);
        }
        if let CutRule::Laminate(laminate) = &block.rule {
            let normal = laminate.against_normal(x, x_length);
            for (x, y) in normal.chunks(x_length).zip(y.chunks_mut(y_length)).skip(scalars) {
                add(&laminate.excess, x, y);
            }
        }
    }

    /// The transpose of [`Self::density`], times a field that has the density's functions.
    pub fn transposed(&self, block: &CutBlock, field: &[Complex64]) -> Vec<Complex64> {
        let [functions, rows] = self.cuts.functions();
        let mut tested = vec![Complex64::ZERO; self.components.count() * functions];
        self.add_products(block, add_transposed_product, (field, rows), (&mut tested, functions));
        match &block.rule {
            CutRule::Continuous => tested,
            CutRule::Kink(kink) => kink.transposed(field, tested),
            CutRule::Laminate(laminate) => laminate.damped(&tested),
        }
    }

    /// The symmetric part of a block without its tails, times a vector that has only one `component`.
    pub fn symmetric_product(
        &self,
        block: &CutBlock,
        component: usize,
        x: &[Complex64],
    ) -> Vec<Complex64> {
        let [functions, rows] = self.cuts.functions();
        let padded = |length: usize| {
            let mut padded = vec![Complex64::ZERO; self.components.count() * length];
            padded[component * length..][..x.len()].copy_from_slice(x);
            padded
        };
        let density = self.density(block, &padded(functions));
        if let CutRule::Continuous = block.rule {
            return density;
        }
        let heads = density.chunks(rows).flat_map(|run| &run[..functions]);
        heads.zip(self.transposed(block, &padded(rows))).map(|(a, b)| (a + b) / 2.0).collect()
    }

    /// ∫ Im(k²C) |w|² over a cell, for the field w on each side of its boundary.
    pub fn loss(&self, block: &CutBlock, x: &[Complex64]) -> f64 {
        let [functions, rows] = self.cuts.functions();
        let form = |x: &[Complex64]| -> f64 {
            let density = self.symmetric_density(block, x);
            let runs = density.chunks(rows).zip(x.chunks(functions));
            runs.map(|(density, x)| -short_dot(density, x).im).sum()
        };
        let polynomial = self.polynomial(block, x);
        let of_jump = match &block.rule {
            CutRule::Kink(kink) => kink.jump_loss(&self.cuts, &polynomial).unwrap_or(0.0),
            _ => 0.0,
        };
        loss(&polynomial, &form) + of_jump
    }
}

/// wᴴ (Im M) w for a symmetric M, given the `form` Im(xᵀ M x) of a real x. That has no
/// cancellation, so the real and the imaginary part of w are taken separately.
pub fn loss(w: &[Complex64], form: &dyn Fn(&[Complex64]) -> f64) -> f64 {
    let of_part =
        |part: fn(&Complex64) -> f64| form(&Vec::from_iter(w.iter().map(|w| part(w).into())));
    of_part(|w| w.re) + of_part(|w| w.im)
}
