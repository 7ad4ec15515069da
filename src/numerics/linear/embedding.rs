//! Polynomials on the nodes of a coarser mesh, projected onto the functions of a finer one.

use std::ops::Range;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::contrast_matrix::ContrastMatrix;
use crate::numerics::array::{ProductScratch, add_columns, add_triple_product, parallel};
use crate::numerics::geometry::{Node, Shape, Tree};
use crate::numerics::integration::Integrators;
use crate::numerics::watch;

/// A subtree with at most this many fine functions has one matrix that goes straight to them.
const FLAT: usize = 400;
/// Fine functions that are worth a task.
const TASK: usize = 10_000;

/// The matrix P, applied down the tree. Both spaces have L²-orthonormal bases, so it is real.
pub struct Embedding {
    pub nodes: Vec<Node>,
    /// The first step from each node.
    tops: Vec<usize>,
    steps: Vec<Step>,
    /// Of each node's coarse functions.
    ranges: Vec<Range<usize>>,
    fine_functions: usize,
}

/// From a subtree's polynomials to its children's or, with no children, to its fine functions.
struct Step {
    /// A column for each of its own polynomials.
    matrix: DMatrix<f64>,
    children: Vec<usize>,
    /// The fine functions under it.
    length: usize,
}

/// The polynomials that each piece of a tree carries: the first few of its tile's basis.
pub struct NodePolynomials<'a> {
    pub integrators: &'a Integrators,
    /// Of the basis.
    pub degree: usize,
    pub count: &'a dyn Fn(&Shape) -> usize,
}

impl Embedding {
    /// `combine` gives, for a node's shape, the combinations of its polynomials to use, by rows.
    pub fn new(
        tree: &Tree,
        nodes: Vec<Node>,
        polynomials: &NodePolynomials,
        fine_functions: usize,
        combine: &dyn Fn(usize) -> DMatrix<f64>,
    ) -> Self {
        let mut builder = EmbeddingBuilder {
            tree,
            polynomials,
            fine_functions,
            steps: Vec::new(),
            ids: FxHashMap::default(),
        };
        let mut known = FxHashMap::default();
        let mut tops = Vec::new();
        let mut ranges = Vec::new();
        let mut count = 0;
        for node in &nodes {
            let top = *known.entry(node.branch).or_insert_with(|| {
                let id = builder.step(node.branch);
                let Step { matrix, children, length } = &builder.steps[id];
                let matrix = matrix * combine(tree.branches[node.branch].shape).transpose();
                builder.push(Step { matrix, children: children.clone(), length: *length })
            });
            let functions = builder.steps[top].matrix.ncols();
            tops.push(top);
            ranges.push(count..count + functions);
            count += functions;
        }
        Self { nodes, tops, steps: builder.steps, ranges, fine_functions }
    }

    /// The number of coarse functions.
    pub fn len(&self) -> usize {
        self.ranges.last().map_or(0, |range| range.end)
    }

    pub fn range(&self, node: usize) -> Range<usize> {
        self.ranges[node].clone()
    }

    /// Pᵀ x
    pub fn restrict(&self, fine: &[Complex64]) -> Vec<Complex64> {
        self.restrict_each(&self.tops, fine)
    }

    /// Adds P x to `fine`.
    pub fn add_prolonged(&self, coarse: &[Complex64], fine: &mut [Complex64]) {
        self.prolong_each(&self.tops, coarse, fine);
    }

    /// Splits a run of steps in two, with the first half's coarse and fine functions.
    fn halves<'a>(&self, ids: &'a [usize]) -> ([&'a [usize]; 2], [usize; 2]) {
        let (first, second) = ids.split_at(ids.len() / 2);
        let steps = || first.iter().map(|&id| &self.steps[id]);
        let coarse = steps().map(|step| step.matrix.ncols()).sum();
        ([first, second], [coarse, steps().map(|step| step.length).sum()])
    }

    fn restrict_each(&self, ids: &[usize], fine: &[Complex64]) -> Vec<Complex64> {
        if let &[id] = ids {
            let Step { matrix, children, .. } = &self.steps[id];
            return match children.as_slice() {
                [] => overlaps(matrix, fine),
                children => overlaps(matrix, &self.restrict_each(children, fine)),
            };
        }
        let ([first, second], [_, length]) = self.halves(ids);
        let halves = [(first, &fine[..length]), (second, &fine[length..])];
        let restrict = |(ids, fine)| self.restrict_each(ids, fine);
        if fine.len() > TASK {
            parallel::map(halves, restrict).concat()
        } else {
            halves.map(restrict).concat()
        }
    }

    fn prolong_each(&self, ids: &[usize], coarse: &[Complex64], fine: &mut [Complex64]) {
        if let &[id] = ids {
            let Step { matrix, children, .. } = &self.steps[id];
            if children.is_empty() {
                return add_columns(matrix, coarse, fine);
            }
            let mut below = vec![Complex64::ZERO; matrix.nrows()];
            add_columns(matrix, coarse, &mut below);
            return self.prolong_each(children, &below, fine);
        }
        let ([first, second], [count, length]) = self.halves(ids);
        let is_large = fine.len() > TASK;
        let (left, right) = fine.split_at_mut(length);
        let halves = [(first, &coarse[..count], left), (second, &coarse[count..], right)];
        let prolong = |(ids, coarse, fine)| self.prolong_each(ids, coarse, fine);
        if is_large {
            parallel::for_each(halves, prolong)
        } else {
            halves.into_iter().for_each(prolong)
        }
    }

    /// Each node's block of Pᵀ M P, between a `pair` of a field's `components`.
    pub fn project(
        &self,
        contrast: &ContrastMatrix,
        pair: [usize; 2],
        components: usize,
    ) -> Vec<Vec<Complex64>> {
        // With one value of m, equal branches have equal blocks.
        let mut firsts = FxHashMap::default();
        let is_uniform = contrast.uniform().is_some();
        let multiply = |element: usize, x: &[Complex64], y: &mut [Complex64]| {
            contrast.apply_between(element, components, pair, x, y);
        };
        let original =
            |(node, top)| if is_uniform { *firsts.entry(top).or_insert(node) } else { node };
        let originals: Vec<usize> = self.tops.iter().copied().enumerate().map(original).collect();
        let block = |(node, &original): (usize, &usize)| {
            watch::checkpoint();
            (node == original)
                .then(|| self.project_step(self.tops[node], self.nodes[node].first, &multiply))
        };
        let blocks = parallel::map(originals.iter().enumerate(), block);
        originals.iter().filter_map(|&original| blocks[original].clone()).collect()
    }

    fn project_step(
        &self,
        id: usize,
        first: usize,
        multiply: &impl Fn(usize, &[Complex64], &mut [Complex64]),
    ) -> Vec<Complex64> {
        let Step { matrix, children, .. } = &self.steps[id];
        let functions = self.fine_functions;
        if children.is_empty() {
            let row = |column: &[f64]| {
                let before: Vec<Complex64> = column.iter().map(Complex64::from).collect();
                let mut after = before.clone();
                let runs = before.chunks(functions).zip(after.chunks_mut(functions));
                (first..).zip(runs).for_each(|(element, (x, y))| multiply(element, x, y));
                overlaps(matrix, &after)
            };
            return matrix.as_slice().chunks(matrix.nrows()).flat_map(row).collect();
        }
        let mut block = vec![Complex64::ZERO; matrix.ncols().pow(2)];
        let transpose = matrix.transpose();
        let mut element = first;
        let mut start = 0;
        for &child in children {
            let below = self.project_step(child, element, multiply);
            let part = transpose.columns(start, self.steps[child].matrix.ncols());
            add_triple_product(1.0, part, &below, part, &mut block, &mut ProductScratch::default());
            element += self.steps[child].length / functions;
            start += part.ncols();
        }
        block
    }
}

/// Aᵀ x
fn overlaps(matrix: &DMatrix<f64>, x: &[Complex64]) -> Vec<Complex64> {
    let overlap = |column: &[f64]| {
        let mut sums = [Complex64::ZERO; 4];
        let (factors, last_factors) = column.as_chunks::<4>();
        let (values, last_values) = x.as_chunks::<4>();
        for (factors, values) in factors.iter().zip(values) {
            (0..4).for_each(|i| sums[i] += factors[i] * values[i]);
        }
        last_factors.iter().zip(last_values).map(|(factor, value)| factor * value).chain(sums).sum()
    };
    matrix.as_slice().chunks(matrix.nrows()).map(overlap).collect()
}

struct EmbeddingBuilder<'a> {
    tree: &'a Tree,
    polynomials: &'a NodePolynomials<'a>,
    fine_functions: usize,
    steps: Vec<Step>,
    /// By branch.
    ids: FxHashMap<usize, usize>,
}

impl EmbeddingBuilder<'_> {
    fn push(&mut self, step: Step) -> usize {
        self.steps.push(step);
        self.steps.len() - 1
    }

    fn step(&mut self, id: usize) -> usize {
        if let Some(&known) = self.ids.get(&id) {
            return known;
        }
        let branch = &self.tree.branches[id];
        let NodePolynomials { integrators, degree, count } = self.polynomials;
        let shape = &self.tree.shapes[branch.shape];
        let length = branch.elements * self.fine_functions;
        let integrators = &integrators[shape.tile];
        let columns = count(shape);
        let mut children = Vec::new();
        let mut rows = Vec::new();
        for child in &branch.children {
            let step = self.step(child.branch);
            let below = &self.steps[step].matrix;
            let part = integrators.tile.fraction(child.view).sqrt()
                * integrators
                    .restriction(*degree, child.view)
                    .view((0, 0), (columns, below.ncols()));
            if length > FLAT {
                children.push(step);
                rows.extend(part.iter());
            } else {
                rows.extend((part * below.transpose()).iter());
            }
        }
        let matrix = match rows.len() / columns {
            0 => DMatrix::identity(length, columns),
            height => DMatrix::from_row_slice(height, columns, &rows),
        };
        let step = self.push(Step { matrix, children, length });
        self.ids.insert(id, step);
        step
    }
}
