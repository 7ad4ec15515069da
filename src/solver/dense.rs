//! V as a full matrix.

use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::Operator;
use super::vectors::{chunk_dot, zeros};
use crate::geometry::{Node, Tree};
use crate::quadrature::{Assembler, Pairs};

/// Entries assembled at a time.
const BATCH: usize = 1 << 20;

pub struct Dense {
    entries: Vec<Complex64>,
}

impl Dense {
    pub fn new(assembler: &mut Assembler, tree: &Tree) -> Self {
        let elements = tree.cut_at(0.0);
        let functions = assembler.functions(tree.shape(&elements[0]));
        let size = elements.len() * functions;
        let mut entries = zeros(size * size);
        for_each_block(
            assembler,
            tree,
            &elements,
            |_, blocks| blocks,
            |[i, j], block| {
                write_symmetric(
                    &mut entries,
                    size,
                    [i * functions, j * functions],
                    functions,
                    block,
                    |entry| entry,
                );
            },
        );
        Self { entries }
    }
}

impl Operator for Dense {
    fn apply(&self, x: &[Complex64], y: &mut [Complex64]) {
        let conjugate: Vec<Complex64> = x.iter().map(Complex64::conj).collect();
        let rows = y
            .par_iter_mut()
            .zip(self.entries.par_chunks(x.len()))
            .with_min_len(50_000 / x.len() + 1);
        rows.for_each(|(y, row)| *y = chunk_dot(&conjugate, row));
    }
}

/// Writes a block, whose rows have `width` entries, at `corner`, and its transpose opposite.
pub(super) fn write_symmetric<T: Copy>(
    matrix: &mut [T],
    size: usize,
    corner: [usize; 2],
    width: usize,
    block: &[Complex64],
    convert: impl Fn(Complex64) -> T,
) {
    for (a, row) in block.chunks_exact(width).enumerate() {
        for (b, &entry) in row.iter().enumerate() {
            let (i, j, entry) = (corner[0] + a, corner[1] + b, convert(entry));
            (matrix[i * size + j], matrix[j * size + i]) = (entry, entry);
        }
    }
}

/// Gathers pairs of nodes by their shapes, so that equal pairs are assembled once.
#[derive(Default)]
pub(super) struct PairCollector {
    pub shapes: Vec<[usize; 2]>,
    pub groups: Vec<Pairs>,
    group_ids: FxHashMap<[usize; 2], usize>,
    known: FxHashMap<(usize, [u64; 3]), usize>,
}

impl PairCollector {
    /// The pair's group, and its place there.
    pub fn add(&mut self, tree: &Tree, first: &Node, second: &Node) -> [usize; 2] {
        let shapes = [first, second].map(|node| tree.branches[node.branch].shape);
        let group = *self.group_ids.entry(shapes).or_insert_with(|| {
            self.shapes.push(shapes);
            self.groups.push(Pairs {
                shapes: shapes.map(|shape| tree.shapes[shape]),
                offsets: Vec::new(),
            });
            self.groups.len() - 1
        });
        let (offset, pairs) = (second.centre - first.centre, &mut self.groups[group]);
        // Rounding may part two equal offsets, which only costs a little time.
        let unit = 1e-11 * pairs.shapes[0].radius;
        let key = (offset / unit).map(|x| (x.round() + 0.0).to_bits()).into();
        let place = self.known.entry((group, key)).or_insert_with(|| {
            pairs.offsets.push(offset);
            pairs.offsets.len() - 1
        });
        [group, *place]
    }
}

/// Calls `write` with the block of each pair of `nodes` on or below the diagonal. `transform`
/// first gets all the distinct blocks of each pair of shapes.
pub(super) fn for_each_block(
    assembler: &mut Assembler,
    tree: &Tree,
    nodes: &[Node],
    transform: impl Fn([usize; 2], Vec<Complex64>) -> Vec<Complex64>,
    mut write: impl FnMut([usize; 2], &[Complex64]),
) {
    let functions = assembler.functions(tree.shape(&nodes[0]));
    let mut all_pairs = (0..nodes.len()).flat_map(|i| (0..=i).map(move |j| [i, j])).peekable();
    while all_pairs.peek().is_some() {
        let mut collector = PairCollector::default();
        let batch = all_pairs.by_ref().take(BATCH / (functions * functions + 8) + 1);
        let places: Vec<_> =
            batch.map(|[i, j]| ([i, j], collector.add(tree, &nodes[i], &nodes[j]))).collect();
        let blocks = assembler.blocks(&collector.groups).into_iter().zip(&collector.shapes);
        let blocks: Vec<_> = blocks.map(|(blocks, &shapes)| transform(shapes, blocks)).collect();
        for (pair, [group, place]) in places {
            let size = blocks[group].len() / collector.groups[group].offsets.len();
            write(pair, &blocks[group][place * size..][..size]);
        }
    }
}
