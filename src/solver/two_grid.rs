//! The two-grid preconditioner, r ↦ r + P (A_c⁻¹ − I) Pᵀ r.
//!
//! A_c is the Galerkin matrix of the fine operator itself, quadrature errors and all, so the
//! number of iterations does not depend on how good the fine mesh is.

use nalgebra::DMatrix;
use num_complex::{Complex32, Complex64};
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::dense::{for_each_block, write_symmetric};
use super::lu::Lu;
use super::vectors::split_lengths;
use super::{CoarseSpace, ContrastMatrix, Embedding};
use crate::geometry::Tree;
use crate::quadrature::{Assembler, Precision, Rule, Sampling, add_sandwich};

/// Of the coarse matrix's quadrature.
const TOLERANCE: f64 = 1e-3;
/// A polynomial that keeps less than this of its square norm on the fine mesh is left out.
const LEAST_KEPT: f64 = 0.02;

pub struct TwoGrid {
    pub embedding: Embedding,
    factors: Lu,
}

fn single(z: Complex64) -> Complex32 {
    Complex32::new(z.re as f32, z.im as f32)
}

impl TwoGrid {
    pub fn new(fine: &Rule, tree: &Tree, space: &CoarseSpace, contrast: &ContrastMatrix) -> Self {
        let sampling = if fine.sampling.nodes.is_none() && space.degree <= fine.sampling.degree {
            Sampling::exact(space.width, space.degree)
        } else {
            Sampling { coarse_degree: space.degree, ..fine.sampling }
        };
        let tolerance =
            std::env::var("CTOL").ok().and_then(|v| v.parse().ok()).unwrap_or(TOLERANCE);
        let rule =
            Rule { sampling, precision: Precision { tolerance, ..fine.precision }, ..fine.clone() };
        let nodes = tree.cut_at(space.width);
        let mut shape_ids: Vec<usize> =
            nodes.iter().map(|node| tree.branches[node.branch].shape).collect();
        shape_ids.sort_unstable();
        shape_ids.dedup();
        let mut assembler =
            Assembler::new(&rule, &shape_ids.iter().map(|&id| tree.shapes[id]).collect::<Vec<_>>());
        let pieces = assembler.pieces();
        let whitening =
            |id: usize| (id, orthonormaliser(pieces.gram(pieces.of_shape(&tree.shapes[id]))));
        let whitenings: FxHashMap<_, _> = shape_ids.into_iter().map(whitening).collect();
        let degrees = [space.degree, fine.sampling.degree];
        let embedding = Embedding::new(&fine.calculus, tree, nodes, degrees, |shape| {
            whitenings[&shape].clone()
        });

        let size = embedding.len();
        let mut matrix: Vec<Complex32> = bytemuck::zeroed_vec(size * size);
        let whiten =
            |shapes: [usize; 2], blocks| whitened(shapes.map(|shape| &whitenings[&shape]), blocks);
        for_each_block(&mut assembler, tree, &embedding.nodes, whiten, |[i, j], block| {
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
        subtract_from_identity(&mut matrix, &embedding, contrast, fine.functions());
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

/// The W, by rows, with W G Wᵀ = I.
fn orthonormaliser(gram: DMatrix<f64>) -> DMatrix<f64> {
    if gram.is_identity(1e-9) {
        return DMatrix::identity(gram.nrows(), gram.ncols());
    }
    let eigen = gram.symmetric_eigen();
    let kept = eigen
        .eigenvalues
        .iter()
        .zip(eigen.eigenvectors.column_iter())
        .filter(|(value, _)| **value > LEAST_KEPT);
    DMatrix::from_rows(
        &kept.map(|(value, vector)| vector.transpose() / value.sqrt()).collect::<Vec<_>>(),
    )
}

fn whitened([left, right]: [&DMatrix<f64>; 2], blocks: Vec<Complex64>) -> Vec<Complex64> {
    if [left, right].iter().all(|w| w.is_square() && w.is_identity(0.0)) {
        return blocks;
    }
    let (before, after) = (left.ncols() * right.ncols(), left.nrows() * right.nrows());
    let mut result = vec![Complex64::ZERO; blocks.len() / before * after];
    result.par_chunks_mut(after).zip(blocks.par_chunks(before)).with_min_len(32).for_each_init(
        Vec::new,
        |scratch, (sum, block)| {
            add_sandwich(1.0, left.as_view(), block, right.as_view(), sum, scratch);
        },
    );
    result
}

/// Turns V_c into I − V_c (Pᵀ M P).
fn subtract_from_identity(
    matrix: &mut [Complex32],
    embedding: &Embedding,
    contrast: &ContrastMatrix,
    functions: usize,
) {
    let size = embedding.len();
    let parts = split_lengths(
        matrix,
        (0..embedding.nodes.len()).map(|node| embedding.range(node).len() * size),
    );
    parts.into_par_iter().enumerate().for_each(|(node, columns)| {
        let (weights, original) =
            (coarse_contrast(embedding, node, contrast, functions), columns.to_vec());
        let smallest = 1e-7 * weights.iter().map(|weight| weight.l1_norm()).fold(0.0, f64::max);
        for ((column, weights), diagonal) in
            columns.chunks_mut(size).zip(weights.column_iter()).zip(embedding.range(node))
        {
            column.fill(Complex32::ZERO);
            column[diagonal] = Complex32::ONE;
            for (source, &weight) in original
                .chunks(size)
                .zip(weights.iter())
                .filter(|(_, weight)| weight.l1_norm() > smallest)
            {
                column
                    .iter_mut()
                    .zip(source)
                    .for_each(|(entry, value)| *entry -= single(weight) * value);
            }
        }
    });
}

/// A node's block of Pᵀ M P.
fn coarse_contrast(
    embedding: &Embedding,
    node: usize,
    contrast: &ContrastMatrix,
    functions: usize,
) -> DMatrix<Complex64> {
    let transpose = embedding.transpose(node);
    if let ContrastMatrix::Uniform(value) = contrast {
        return embedding.gram(node).map(|entry| value * entry);
    }
    let mut parts = [transpose.clone(), transpose.clone()];
    let (mut before, mut after) =
        (vec![Complex64::ZERO; functions], vec![Complex64::ZERO; functions]);
    for (element, first) in
        (embedding.nodes[node].first..).zip((0..transpose.ncols()).step_by(functions))
    {
        for row in 0..transpose.nrows() {
            (0..functions).for_each(|a| before[a] = transpose[(row, first + a)].into());
            contrast.apply_on(element, &before, &mut after);
            (0..functions).for_each(|a| {
                (parts[0][(row, first + a)], parts[1][(row, first + a)]) =
                    (after[a].re, after[a].im)
            });
        }
    }
    let [re, im] = parts.map(|part| part * transpose.transpose());
    re.zip_map(&im, Complex64::new)
}
