//! Polynomials on the nodes of a coarser mesh, projected onto the functions of a finer one.

use std::ops::Range;
use std::sync::OnceLock;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::vectors::split_lengths;
use crate::geometry::{Node, Tree};
use crate::quadrature::Calculus;

/// The matrix P. Both spaces have L²-orthonormal bases, so it is real.
pub struct Embedding {
    pub nodes: Vec<Node>,
    /// For each node's branch: a row for each coarse function, a column for each fine one.
    transposes: FxHashMap<usize, DMatrix<f64>>,
    grams: FxHashMap<usize, OnceLock<DMatrix<f64>>>,
    /// Of each node's coarse functions.
    ranges: Vec<Range<usize>>,
    fine_functions: usize,
}

impl Embedding {
    /// `degrees` are the coarse and the fine one. `combine` gives, for a shape, the combinations
    /// of its polynomials to use, by rows; with fewer columns it leaves out the last polynomials.
    pub fn new(
        calculus: &Calculus,
        tree: &Tree,
        nodes: Vec<Node>,
        degrees: [usize; 2],
        combine: impl Fn(usize) -> DMatrix<f64>,
    ) -> Self {
        let mut builder = Builder { calculus, tree, degrees, known: FxHashMap::default() };
        let (mut transposes, mut ranges, mut count) = (FxHashMap::default(), Vec::new(), 0);
        for node in &nodes {
            let transpose = transposes.entry(node.branch).or_insert_with(|| {
                let combinations = combine(tree.branches[node.branch].shape);
                &combinations * builder.transpose(node.branch).rows(0, combinations.ncols())
            });
            ranges.push(count..count + transpose.nrows());
            count += transpose.nrows();
        }
        let grams = transposes.keys().map(|&branch| (branch, OnceLock::new())).collect();
        Self {
            nodes,
            transposes,
            grams,
            ranges,
            fine_functions: calculus[0].monomials().count(degrees[1]),
        }
    }

    /// The number of coarse functions.
    pub fn len(&self) -> usize {
        self.ranges.last().map_or(0, |range| range.end)
    }

    pub fn range(&self, node: usize) -> Range<usize> {
        self.ranges[node].clone()
    }

    /// A node's part of Pᵀ.
    pub fn transpose(&self, node: usize) -> &DMatrix<f64> {
        &self.transposes[&self.nodes[node].branch]
    }

    /// A node's block of PᵀP: the identity for orthonormal combinations, unless it lacks elements.
    pub fn gram(&self, node: usize) -> &DMatrix<f64> {
        self.grams[&self.nodes[node].branch]
            .get_or_init(|| self.transpose(node) * self.transpose(node).transpose())
    }

    /// Pᵀ x
    pub fn restrict(&self, fine: &[Complex64]) -> Vec<Complex64> {
        let mut coarse = vec![Complex64::ZERO; self.len()];
        let parts = split_lengths(&mut coarse, self.ranges.iter().map(Range::len));
        parts.into_par_iter().enumerate().with_min_len(self.few()).for_each(|(node, sums)| {
            let values = &fine[self.nodes[node].first * self.fine_functions..];
            for (column, value) in
                self.transpose(node).as_slice().chunks_exact(sums.len()).zip(values)
            {
                sums.iter_mut().zip(column).for_each(|(sum, factor)| *sum += value * factor);
            }
        });
        coarse
    }

    /// Adds P x to `fine`.
    pub fn add_prolonged(&self, coarse: &[Complex64], fine: &mut [Complex64]) {
        let parts =
            split_lengths(fine, (0..self.nodes.len()).map(|node| self.transpose(node).ncols()));
        parts.into_par_iter().enumerate().with_min_len(self.few()).for_each(|(node, sums)| {
            let values = &coarse[self.range(node)];
            for (sum, column) in
                sums.iter_mut().zip(self.transpose(node).as_slice().chunks_exact(values.len()))
            {
                *sum += values
                    .iter()
                    .zip(column)
                    .map(|(value, factor)| value * factor)
                    .sum::<Complex64>();
            }
        });
    }

    /// The nodes that are worth a task.
    fn few(&self) -> usize {
        20_000 / self.transpose(0).len() + 1
    }
}

struct Builder<'a> {
    calculus: &'a Calculus,
    tree: &'a Tree,
    degrees: [usize; 2],
    known: FxHashMap<usize, DMatrix<f64>>,
}

impl Builder<'_> {
    fn transpose(&mut self, id: usize) -> &DMatrix<f64> {
        if !self.known.contains_key(&id) {
            let branch = &self.tree.branches[id];
            let calculus = &self.calculus[self.tree.shapes[branch.shape].tile];
            let [coarse, fine] = self.degrees.map(|degree| calculus.monomials().count(degree));
            let mut matrix = DMatrix::identity(coarse, branch.elements * fine);
            let mut first = 0;
            for child in &branch.children {
                let restriction = calculus.tile.fraction(child.view).sqrt()
                    * calculus.restriction(self.degrees[0], child.view);
                let part = self.transpose(child.branch);
                restriction.mul_to(part, &mut matrix.columns_mut(first, part.ncols()));
                first += part.ncols();
            }
            self.known.insert(id, matrix);
        }
        &self.known[&id]
    }
}
