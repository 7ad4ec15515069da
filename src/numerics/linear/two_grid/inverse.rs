//! The two-grid preconditioner, r ↦ r + P (A_c⁻¹ − I) Pᵀ r, where P embeds a coarse space.
//!
//! A_c is the Galerkin matrix of the fine operator itself, quadrature errors and all, so the
//! number of iterations does not depend on how good the fine mesh is. Every component of the field
//! has the same coarse functions. A node's unknowns go component by component, like an element's.

use std::ops::Range;

use nalgebra::DMatrix;
use num_complex::{Complex32, Complex64};
use rustc_hash::FxHashMap;

use super::space::CoarseSpace;
use crate::numerics::array::{
    Buffer, ProductScratch, add_triple_product, double, parallel, single, split_lengths, zeros,
};
use crate::numerics::geometry::{Shape, Tree};
use crate::numerics::integration::{Assembler, GalerkinRule, Precision, Sampling, expanded};
use crate::numerics::linear::contrast_matrix::ContrastMatrix;
use crate::numerics::linear::dense::view_mut;
use crate::numerics::linear::embedding::{Embedding, NodePolynomials};
use crate::numerics::linear::lu::Lu;
use crate::numerics::linear::preconditioner::Preconditioner;
use crate::numerics::operator::{for_each_block, write_symmetric};

/// Of the coarse matrix's quadrature.
const TOLERANCE: f64 = 1e-3;
/// Entries of Pᵀ M P below this part of the largest are lost in single precision.
const NEGLIGIBLE: f64 = 1e-7;
const PAIRS_PER_TASK: usize = 8;

pub struct TwoGrid {
    space: Prolongation,
    factors: Lu<Complex32>,
}

/// P, for all the components.
struct Prolongation {
    embedding: Embedding,
    components: usize,
    /// On each element.
    functions: usize,
}

impl TwoGrid {
    pub fn new(
        fine: &GalerkinRule,
        tree: &Tree,
        coarse: &CoarseSpace,
        contrast: &ContrastMatrix,
    ) -> Self {
        // 1. The coarse mesh, and the polynomials on its nodes.
        let rule = GalerkinRule {
            sampling: Sampling { band: coarse.band, ..fine.sampling },
            precision: Precision { tolerance: TOLERANCE, ..fine.precision },
            ..fine.clone()
        };
        let nodes = tree.cut_at(coarse.band.map_or(0.0, |band| band.width));
        let mut shape_ids: Vec<usize> =
            nodes.iter().map(|node| tree.branches[node.branch].shape).collect();
        shape_ids.sort_unstable();
        shape_ids.dedup();
        let shapes: Vec<Shape> = shape_ids.iter().map(|&id| tree.shapes[id]).collect();
        let mut assembler = Assembler::new(&rule, &shapes);

        // 2. The combinations of them that are kept, which give P.
        let pieces = assembler.pieces();
        let combine = |&id: &usize| (id, coarse.combinations(pieces, &tree.shapes[id]));
        let combinations: FxHashMap<_, _> = shape_ids.iter().map(combine).collect();
        let count = |shape: &Shape| pieces[pieces.of_shape(shape)].functions;
        let polynomials = NodePolynomials {
            integrators: &fine.integrators,
            degree: pieces.degree,
            count: &count,
        };
        let of_shape = |shape| combinations[&shape].clone();
        let embedding = Embedding::new(tree, nodes, &polynomials, fine.functions(), &of_shape);
        let space =
            Prolongation { embedding, components: fine.components(), functions: fine.functions() };

        // 3. The matrix Pᵀ G P. It is an area, which single precision holds only in a unit near 1/k².
        // A power of 2 adds no rounding.
        let area = libm::scalbn(1.0, -2 * libm::ilogb(fine.phi.wavenumber));
        let size = space.len();
        let mut matrix = Buffer::zeros(size * size);
        let combine = |shapes: [usize; 2], parts| {
            let sides = shapes.map(|shape| &combinations[&shape]);
            let count = rule.kernel.parts.len();
            let parts = if coarse.band.is_some() { combined(sides, count, parts) } else { parts };
            expanded(&rule.kernel, sides.map(DMatrix::nrows), parts)
        };
        let nodes = &space.embedding.nodes;
        for_each_block(&mut assembler, tree, nodes, &combine, &mut |pair, block| {
            let [rows, columns] = pair.map(|node| space.unknowns(node));
            let corner = [rows.start, columns.start];
            write_symmetric(&mut matrix, size, corner, columns.len(), block, |z| single(z / area));
        });
        drop(assembler);

        // 4. A_c, and its factors.
        subtract_from_identity(&mut matrix, &space, contrast, area);
        Self { space, factors: Lu::new(size, matrix) }
    }
}

impl Preconditioner for TwoGrid {
    /// (A_c⁻¹ − I) Pᵀ r
    fn corrections(&self, residuals: &[&[Complex64]], _: usize) -> Vec<Vec<Complex64>> {
        let correction = |residual: &&[Complex64]| {
            let restricted = self.space.restrict(residual);
            let mut solution: Vec<Complex32> = restricted.iter().copied().map(single).collect();
            self.factors.solve(view_mut(restricted.len(), &mut solution));
            solution.iter().zip(restricted).map(|(&x, r)| double(x) - r).collect()
        };
        parallel::map(residuals, correction)
    }

    fn add(&self, correction: &[Complex64], x: &mut [Complex64]) {
        self.space.add_prolonged(correction, x);
    }
}

impl Prolongation {
    fn len(&self) -> usize {
        self.components * self.embedding.len()
    }

    fn unknowns(&self, node: usize) -> Range<usize> {
        let functions = self.embedding.range(node);
        self.components * functions.start..self.components * functions.end
    }

    /// The coarse unknowns of one component, node by node.
    fn of_component(&self, component: usize) -> impl Iterator<Item = Range<usize>> {
        (0..self.embedding.nodes.len()).map(move |node| {
            let length = self.embedding.range(node).len();
            let start = self.unknowns(node).start + component * length;
            start..start + length
        })
    }

    fn restrict(&self, fine: &[Complex64]) -> Vec<Complex64> {
        if self.components == 1 {
            return self.embedding.restrict(fine);
        }
        let mut coarse = zeros(self.len());
        for component in 0..self.components {
            let runs = fine.chunks(self.functions).skip(component).step_by(self.components);
            let values = self.embedding.restrict(&runs.collect::<Vec<_>>().concat());
            self.of_component(component).flatten().zip(values).for_each(|(i, x)| coarse[i] = x);
        }
        coarse
    }

    fn add_prolonged(&self, coarse: &[Complex64], fine: &mut [Complex64]) {
        if self.components == 1 {
            return self.embedding.add_prolonged(coarse, fine);
        }
        for component in 0..self.components {
            let values: Vec<_> =
                self.of_component(component).flatten().map(|i| coarse[i]).collect();
            let mut prolonged = zeros(fine.len() / self.components);
            self.embedding.add_prolonged(&values, &mut prolonged);
            let runs = fine.chunks_mut(self.functions).skip(component).step_by(self.components);
            runs.flatten().zip(prolonged).for_each(|(sum, x)| *sum += x);
        }
    }
}

/// From blocks between polynomials, each with `parts` of a kernel, to those between combinations.
fn combined(
    [left, right]: [&DMatrix<f64>; 2],
    parts: usize,
    blocks: Vec<Complex64>,
) -> Vec<Complex64> {
    let before = left.ncols() * parts * right.ncols();
    let after = left.nrows() * parts * right.nrows();
    let mut result = zeros(blocks.len() / before * after);
    parallel::for_each_chunk(&mut result, PAIRS_PER_TASK * after, &|task, sums| {
        let blocks = &blocks[task * PAIRS_PER_TASK * before..];
        let mut scratch = ProductScratch::default();
        for (sum, block) in sums.chunks_mut(after).zip(blocks.chunks(before)) {
            add_triple_product(1.0, left.as_view(), block, right.as_view(), sum, &mut scratch);
        }
    });
    result
}

/// Turns G_c into I − G_c (Pᵀ M P). That matrix has a block for each node, and mostly takes each
/// component to itself. G_c is in the unit `area`.
fn subtract_from_identity(
    matrix: &mut [Complex32],
    space: &Prolongation,
    contrast: &ContrastMatrix,
    area: f64,
) {
    let (size, components) = (space.len(), space.components);
    let pairs = (0..components).flat_map(|column| (0..components).map(move |row| [row, column]));
    let projections: Vec<_> = pairs
        .filter(|[row, column]| row == column || contrast.vector_blocks().is_some())
        .map(|pair| (pair, space.embedding.project(contrast, pair, components)))
        .collect();
    let nodes = 0..space.embedding.nodes.len();
    let strips = split_lengths(matrix, nodes.map(|node| space.unknowns(node).len() * size));
    parallel::for_each(strips.into_iter().enumerate(), |(node, columns)| {
        let functions = space.embedding.range(node).len();
        let original = columns.to_vec();
        for (column, diagonal) in columns.chunks_mut(size).zip(space.unknowns(node)) {
            column.fill(Complex32::ZERO);
            column[diagonal] = Complex32::ONE;
        }
        for (pair, blocks) in &projections {
            let block = &blocks[node];
            let smallest = NEGLIGIBLE * block.iter().map(Complex64::l1_norm).fold(0.0, f64::max);
            let [sources, targets] = pair.map(|component| component * functions * size);
            for (column, weights) in
                columns[targets..].chunks_mut(size).zip(block.chunks(functions))
            {
                let terms = original[sources..].chunks(size).zip(weights);
                for (source, &weight) in terms.filter(|(_, weight)| weight.l1_norm() > smallest) {
                    let weight = single(area * weight);
                    column.iter_mut().zip(source).for_each(|(to, from)| *to -= weight * from);
                }
            }
        }
    });
}
