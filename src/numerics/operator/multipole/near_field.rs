//! The matrices between clusters that are too near for expansions, one for each type of pair.
//!
//! A matrix takes vectors along the axes of the source's own frame to vectors along the target's,
//! so that it serves every turned copy of the pair.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::numerics::geometry::{Interner, Matrix, Node, Tree};
use crate::numerics::integration::{Assembler, GalerkinRule};
use crate::numerics::operator::dense::PairCollector;

/// Entries assembled at a time.
const BATCH: usize = 1 << 20;
/// What it takes to note one pair of elements, in entries.
const ENTRIES_PER_PAIR: usize = 8;
/// Pairs that differ by less than this, in units of the target's radius, are one type.
const SAME_TYPE: f64 = 1e-10;

pub struct NearTypes<'a> {
    tree: &'a Tree,
    layouts: &'a [usize],
    ids: Interner,
    examples: Vec<[Node; 2]>,
}

impl<'a> NearTypes<'a> {
    pub fn new(tree: &'a Tree, layouts: &'a [usize]) -> Self {
        Self { tree, layouts, ids: Interner::new(SAME_TYPE), examples: Vec::new() }
    }

    /// The number of the matrix to the first cluster from the second.
    pub fn id(&mut self, pair: [Node; 2]) -> usize {
        let [first, second] = pair.map(|node| self.tree.placement(&node));
        let tag = self.layouts[pair[0].branch] << 32 | self.layouts[pair[1].branch];
        let radius = self.tree.shape(&pair[0]).radius / first.ratio;
        let id = self.ids.intern(tag, &(first.inverse() * second), radius);
        if id == self.examples.len() {
            self.examples.push(pair);
        }
        id
    }

    /// Each by columns.
    pub fn matrices(&self, assembler: &mut Assembler, rule: &GalerkinRule) -> Vec<Vec<Complex64>> {
        let mut matrices = Vec::new();
        while matrices.len() < self.examples.len() {
            let mut collector = PairCollector::default();
            let mut batch = Vec::new();
            let mut entries = 0;
            for pair in &self.examples[matrices.len()..] {
                let places = self.collect(pair, &mut collector);
                entries += places.len() * (rule.unknowns().pow(2) + ENTRIES_PER_PAIR);
                batch.push((pair, places));
                if entries > BATCH {
                    break;
                }
            }
            let blocks = assembler.blocks(&collector.groups);
            let matrix = |(pair, places)| self.matrix(rule, pair, &blocks, &places);
            matrices.extend(batch.into_iter().map(matrix));
        }
        matrices
    }

    /// Where the block of each pair of elements will be, with a row for each of the target's.
    fn collect(&self, pair: &[Node; 2], collector: &mut PairCollector) -> DMatrix<[usize; 2]> {
        let [rows, columns] = pair.each_ref().map(|cluster| {
            let mut elements = Vec::new();
            self.tree.for_each_element(cluster, &mut |element| elements.push(*element));
            elements
        });
        DMatrix::from_fn(rows.len(), columns.len(), |i, j| {
            collector.add(self.tree, &rows[i], &columns[j])
        })
    }

    fn matrix(
        &self,
        rule: &GalerkinRule,
        pair: &[Node; 2],
        blocks: &[Vec<Complex64>],
        places: &DMatrix<[usize; 2]>,
    ) -> Vec<Complex64> {
        let unknowns = rule.unknowns();
        let height = places.nrows() * unknowns;
        let mut matrix = DMatrix::from_fn(height, places.ncols() * unknowns, |i, j| {
            let [group, place] = places[(i / unknowns, j / unknowns)];
            blocks[group][(place * unknowns + i % unknowns) * unknowns + j % unknowns]
        });
        let [target, source] = pair.map(|node| self.tree.shape(&node).map.rotation.transpose());
        turn_vectors(rule, &target, 1, matrix.as_mut_slice());
        turn_vectors(rule, &source, height, matrix.as_mut_slice());
        matrix.data.into()
    }
}

/// Turns the vector among the unknowns of some elements. Each unknown is a run of `run` numbers.
pub fn turn_vectors(rule: &GalerkinRule, rotation: &Matrix, run: usize, values: &mut [Complex64]) {
    let components = rule.kernel.components;
    if components.vector == 0 {
        return;
    }
    let length = rule.functions() * run;
    for element in values.chunks_exact_mut(components.count() * length) {
        let (xs, ys) = element[components.scalars * length..].split_at_mut(length);
        for (x, y) in xs.iter_mut().zip(ys) {
            [*x, *y] = [0, 1].map(|row| rotation[(row, 0)] * *x + rotation[(row, 1)] * *y);
        }
    }
}
