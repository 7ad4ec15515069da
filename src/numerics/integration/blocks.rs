//! The blocks of the Galerkin matrix of G between elements, in their L²-orthonormal bases. For
//! constants and G = Φ, these are the double integrals in the paper's equation (120).

use num_complex::Complex64;

use super::closed_form::closed_form;
use super::kernel::{Kernel, KernelMatrix};
use super::pair::{PairIntegrals, Pairs};
use super::piece::Pieces;
use super::rule::GalerkinRule;
use crate::numerics::geometry::Shape;

/// Computes blocks. It remembers those of near pairs, so that each type of pair is integrated once.
pub struct Assembler<'a> {
    pub rule: &'a GalerkinRule,
    integrals: PairIntegrals,
}

impl<'a> Assembler<'a> {
    /// An assembler for any pair of `shapes`.
    pub fn new(rule: &'a GalerkinRule, shapes: &[Shape]) -> Self {
        let integrals = PairIntegrals::new(
            Kernel::Fundamental(rule.phi),
            rule.kernel.clone(),
            rule.pieces(shapes),
            closed_form(rule, shapes),
        );
        Self { rule, integrals }
    }

    pub fn pieces(&self) -> &Pieces {
        &self.integrals.pieces
    }

    /// The size of the basis on a piece of this shape.
    pub fn functions(&self, shape: &Shape) -> usize {
        self.pieces()[self.pieces().of_shape(shape)].functions
    }

    /// For each group, the blocks of its pairs one after another. A block has a row for each function
    /// of the first piece, and a row has each part of the kernel against each function of the second.
    pub fn blocks_of_parts(&mut self, groups: &[Pairs]) -> Vec<Vec<Complex64>> {
        let mut blocks = self.integrals.means(groups);
        for (group, entries) in groups.iter().zip(&mut blocks) {
            let [first, second] = group.shapes.map(|shape| self.rule.volume(&shape));
            let scale = (first * second).sqrt();
            entries.iter_mut().for_each(|entry| *entry *= scale);
        }
        blocks
    }

    /// Like [`Self::blocks_of_parts`], but with a row and a column for each unknown.
    pub fn blocks(&mut self, groups: &[Pairs]) -> Vec<Vec<Complex64>> {
        let blocks = self.blocks_of_parts(groups).into_iter().zip(groups);
        let kernel = &self.rule.kernel;
        blocks
            .map(|(parts, group)| expanded(kernel, group.shapes.map(|s| self.functions(&s)), parts))
            .collect()
    }

    /// The estimated error in any entry of k²G so far. It arises where the parts of a union touch
    /// in so many ways that splitting had to stop.
    pub fn error(&self) -> f64 {
        let volume = self.rule.volumes.iter().copied().fold(0.0, f64::max);
        self.rule.phi.wavenumber.powi(2) * volume * self.integrals.error
    }
}

/// Turns blocks of the kernel's distinct parts into blocks with a row and a column for each
/// unknown. The two pieces have `rows` and `columns` basis functions.
pub fn expanded(
    kernel: &KernelMatrix,
    [rows, columns]: [usize; 2],
    parts: Vec<Complex64>,
) -> Vec<Complex64> {
    let components = kernel.components.count();
    if components == 1 {
        return parts;
    }
    let row_length = kernel.parts.len() * columns;
    let mut blocks = Vec::with_capacity(parts.len() / kernel.parts.len() * components.pow(2));
    for block in parts.chunks_exact(rows * row_length) {
        for first in 0..components {
            for row in block.chunks_exact(row_length) {
                for second in 0..components {
                    blocks
                        .extend_from_slice(&row[kernel.part(first, second) * columns..][..columns]);
                }
            }
        }
    }
    blocks
}
