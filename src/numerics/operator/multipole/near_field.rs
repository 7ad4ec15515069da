//! The matrices between clusters that are too near for expansions, one for each type of pair.

use num_complex::Complex64;

use crate::numerics::geometry::{Interner, Node, Similarity, Tree};
use crate::numerics::integration::Assembler;
use crate::numerics::operator::PairCollector;

/// Entries assembled at a time.
const BATCH: usize = 1 << 20;

pub struct NearTypes {
    /// For each branch. Equal layouts hold the same elements, seen from their tiles' own frames.
    layouts: Vec<usize>,
    ids: Interner,
    examples: Vec<[Node; 2]>,
}

impl NearTypes {
    pub fn new(assembler: &Assembler, tree: &Tree) -> Self {
        let pieces = assembler.pieces();
        let layout = |(index, branch): (usize, &crate::numerics::geometry::Branch)| {
            let piece = pieces.of_shape(&tree.shapes[branch.shape]);
            // With symmetries, which child is which depends on how the shape is turned.
            if pieces.tile(piece).symmetries.len() == 1 { piece } else { pieces.len() + index }
        };
        Self {
            layouts: tree.branches.iter().enumerate().map(layout).collect(),
            ids: Interner::new(1e-10),
            examples: Vec::new(),
        }
    }

    /// The number of the matrix to the first cluster from the second.
    pub fn id(&mut self, tree: &Tree, pair: [Node; 2]) -> usize {
        let [first, second]: [Similarity; 2] = pair.map(|node| tree.placement(&node));
        let tag = self.layouts[pair[0].branch] << 32 | self.layouts[pair[1].branch];
        let id = self.ids.intern(
            tag,
            &(first.inverse() * second),
            tree.shape(&pair[0]).radius / first.ratio,
        );
        if id == self.examples.len() {
            self.examples.push(pair);
        }
        id
    }

    /// Each by columns.
    pub fn matrices(
        &self,
        assembler: &mut Assembler,
        tree: &Tree,
        functions: usize,
    ) -> Vec<Vec<Complex64>> {
        let elements = |cluster: &Node| {
            let mut elements = Vec::new();
            tree.for_each_element(cluster, &mut |element| elements.push(*element));
            elements
        };
        let (mut matrices, size) = (Vec::new(), functions * functions);
        while matrices.len() < self.examples.len() {
            let (mut collector, mut batch, mut entries) = (PairCollector::default(), Vec::new(), 0);
            for pair in &self.examples[matrices.len()..] {
                let [rows, columns] = pair.each_ref().map(elements);
                let all =
                    columns.iter().flat_map(|column| rows.iter().map(move |row| (row, column)));
                let places: Vec<_> =
                    all.map(|(row, column)| collector.add(tree, row, column)).collect();
                entries += places.len() * (size + 8);
                batch.push((rows.len(), places));
                if entries > BATCH {
                    break;
                }
            }
            let blocks = assembler.blocks(&collector.groups);
            matrices.extend(batch.into_iter().map(|(rows, places)| {
                let entry = |index: usize| {
                    let (i, j) = (index % (rows * functions), index / (rows * functions));
                    let [group, place] = places[j / functions * rows + i / functions];
                    blocks[group][place * size + i % functions * functions + j % functions]
                };
                (0..places.len() * size).map(entry).collect()
            }));
        }
        matrices
    }
}
