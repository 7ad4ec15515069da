//! The two-grid preconditioner, r ↦ r + P (A_c⁻¹ − I) Pᵀ r.
//!
//! A_c is the Galerkin matrix of the fine operator itself, quadrature errors and all, so the
//! number of iterations does not depend on how good the fine mesh is.

mod functions;
mod space;

pub use space::{CoarseSpace, FineSpace};

use nalgebra::DMatrix;
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::contrast_matrix::ContrastMatrix;
use super::embedding::{Embedding, NodePolynomials};
use super::lu::Lu;
use crate::numerics::array::Buffer;
use crate::numerics::array::add_triple_product;
use crate::numerics::array::split_lengths;
use crate::numerics::geometry::{Shape, Tree};
use crate::numerics::integration::{Assembler, GalerkinRule, Precision, Sampling};
use crate::numerics::operator::{for_each_block, write_symmetric};

/// Of the coarse matrix's quadrature.
const TOLERANCE: f64 = 1e-3;

pub struct TwoGrid {
    pub embedding: Embedding,
    factors: Lu,
}

fn single(z: Complex64) -> Complex32 {
    Complex32::new(z.re as f32, z.im as f32)
}

impl TwoGrid {
    pub fn new(
        fine: &GalerkinRule,
        tree: &Tree,
        space: &CoarseSpace,
        contrast: &ContrastMatrix,
    ) -> Self {
        let rule = GalerkinRule {
            sampling: Sampling { band: space.band, ..fine.sampling },
            precision: Precision { tolerance: TOLERANCE, ..fine.precision },
            ..fine.clone()
        };
        let nodes = tree.cut_at(space.band.map_or(0.0, |band| band.width));
        let mut shape_ids: Vec<usize> =
            nodes.iter().map(|node| tree.branches[node.branch].shape).collect();
        shape_ids.sort_unstable();
        shape_ids.dedup();
        let mut assembler =
            Assembler::new(&rule, &shape_ids.iter().map(|&id| tree.shapes[id]).collect::<Vec<_>>());
        let pieces = assembler.pieces();
        let combine = |&id: &usize| (id, space.combinations(pieces, &tree.shapes[id]));
        let combinations: FxHashMap<_, _> = shape_ids.iter().map(combine).collect();
        let count = |shape: &Shape| pieces[pieces.of_shape(shape)].functions;
        let polynomials = NodePolynomials {
            integrators: &fine.integrators,
            degree: pieces.degree,
            count: &count,
        };
        let embedding = Embedding::new(tree, nodes, &polynomials, fine.functions(), |shape| {
            combinations[&shape].clone()
        });

        let size = embedding.len();
        let mut matrix = Buffer::zeros(size * size);
        let combine = |shapes: [usize; 2], blocks| match space.band {
            Some(_) => combined(shapes.map(|shape| &combinations[&shape]), blocks),
            None => blocks,
        };
        for_each_block(&mut assembler, tree, &embedding.nodes, combine, |[i, j], block| {
            let (rows, columns) = (embedding.range(i), embedding.range(j));
            write_symmetric(
                &mut matrix,
                size,
                [rows.start, columns.start],
                columns.len(),
                block,
                single,
            );
        });
        drop(assembler);
        subtract_from_identity(&mut matrix, &embedding, contrast);
        Self { embedding, factors: Lu::new(size, matrix) }
    }

    /// (A_c⁻¹ − I) Pᵀ r
    pub fn correction(&self, residual: &[Complex64]) -> Vec<Complex64> {
        let restricted = self.embedding.restrict(residual);
        let mut solution: Vec<Complex32> = restricted.iter().copied().map(single).collect();
        self.factors.solve(&mut solution);
        solution
            .iter()
            .zip(restricted)
            .map(|(x, r)| Complex64::new(x.re.into(), x.im.into()) - r)
            .collect()
    }
}

fn combined([left, right]: [&DMatrix<f64>; 2], blocks: Vec<Complex64>) -> Vec<Complex64> {
    let (before, after) = (left.ncols() * right.ncols(), left.nrows() * right.nrows());
    let mut result = vec![Complex64::ZERO; blocks.len() / before * after];
    result.par_chunks_mut(after).zip(blocks.par_chunks(before)).with_min_len(8).for_each_init(
        Vec::new,
        |scratch, (sum, block)| {
            add_triple_product(1.0, left.as_view(), block, right.as_view(), sum, scratch);
        },
    );
    result
}

/// Turns V_c into I − V_c (Pᵀ M P).
fn subtract_from_identity(
    matrix: &mut [Complex32],
    embedding: &Embedding,
    contrast: &ContrastMatrix,
) {
    let (size, blocks) = (embedding.len(), embedding.project(contrast));
    let parts = split_lengths(matrix, (0..blocks.len()).map(|i| embedding.range(i).len() * size));
    parts.into_par_iter().zip(blocks).enumerate().for_each(|(node, (columns, block))| {
        let (original, range) = (columns.to_vec(), embedding.range(node));
        let smallest = 1e-7 * block.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
        let rows = block.chunks(range.len());
        for ((column, weights), diagonal) in columns.chunks_mut(size).zip(rows).zip(range) {
            column.fill(Complex32::ZERO);
            column[diagonal] = Complex32::ONE;
            let terms = original.chunks(size).zip(weights);
            for (source, &weight) in terms.filter(|(_, weight)| weight.l1_norm() > smallest) {
                let weight = single(weight);
                column.iter_mut().zip(source).for_each(|(entry, value)| *entry -= weight * value);
            }
        }
    });
}
