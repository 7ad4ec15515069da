//! G as a full matrix.

use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::product::{Operator, Product};
use crate::numerics::array::{Buffer, add_transposed_product, by_position, parallel};
use crate::numerics::geometry::{Node, Tree};
use crate::numerics::integration::{Assembler, Pairs, expanded};

/// Pairs searched for equal ones at a time.
const PAIRS: usize = 1 << 18;
/// Entries assembled at a time.
const BATCH: usize = 1 << 20;

/// Entries that a thread multiplies at a time.
const STRIP: usize = 50_000;

pub struct Dense {
    entries: Buffer<Complex64>,
}

impl Dense {
    pub fn new(assembler: &mut Assembler, tree: &Tree) -> Self {
        let elements = tree.cut_at(0.0);
        let rule = assembler.rule;
        let size = elements.len() * rule.unknowns();
        let mut entries = Buffer::zeros(size * size);
        let expand = |_, parts| expanded(&rule.kernel, [rule.functions(); 2], parts);
        for_each_block(assembler, tree, &elements, &expand, &mut |pair, block| {
            let corner = pair.map(|element| element * rule.unknowns());
            write_symmetric(&mut entries, size, corner, rule.unknowns(), block, |entry| entry);
        });
        Self { entries }
    }
}

impl Operator for Dense {
    fn apply_all(&self, products: &mut [Product]) {
        let Some(size) = products.first().map(|product| product.x.len()) else { return };
        // Each strip of rows stays in cache while all the vectors pass it.
        let rows = STRIP / size + 1;
        let strips = by_position(
            products.iter_mut().map(|Product { x, y }| y.chunks_mut(rows).map(|y| (*x, y))),
        );
        parallel::for_each(self.entries.chunks(rows * size).zip(strips), |(entries, strip)| {
            for (x, y) in strip {
                y.fill(Complex64::ZERO);
                add_transposed_product(entries, x, y);
            }
        });
    }
}

/// Writes a block, whose rows have `width` entries, at `corner`, and its transpose opposite.
pub fn write_symmetric<T: Copy>(
    matrix: &mut [T],
    size: usize,
    corner: [usize; 2],
    width: usize,
    block: &[Complex64],
    convert: impl Fn(Complex64) -> T,
) {
    for (a, row) in block.chunks_exact(width).enumerate() {
        for (b, &entry) in row.iter().enumerate() {
            let i = corner[0] + a;
            let j = corner[1] + b;
            let entry = convert(entry);
            (matrix[i * size + j], matrix[j * size + i]) = (entry, entry);
        }
    }
}

/// Gathers pairs of nodes by their shapes, so that equal pairs are assembled once.
#[derive(Default)]
pub struct PairCollector {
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
            let shapes = shapes.map(|shape| tree.shapes[shape]);
            self.groups.push(Pairs { shapes, offsets: Vec::new() });
            self.groups.len() - 1
        });
        let offset = second.centre - first.centre;
        let pairs = &mut self.groups[group];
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
/// first gets the distinct blocks of parts of a pair of shapes, many at a time.
pub fn for_each_block(
    assembler: &mut Assembler,
    tree: &Tree,
    nodes: &[Node],
    transform: &dyn Fn([usize; 2], Vec<Complex64>) -> Vec<Complex64>,
    write: &mut dyn FnMut([usize; 2], &[Complex64]),
) {
    let mut all_pairs = (0..nodes.len()).flat_map(|i| (0..=i).map(move |j| [i, j])).peekable();
    while all_pairs.peek().is_some() {
        let mut collector = PairCollector::default();
        let mut users = Vec::<Vec<_>>::new();
        for pair @ [i, j] in all_pairs.by_ref().take(PAIRS) {
            let [group, place] = collector.add(tree, &nodes[i], &nodes[j]);
            users.resize_with(collector.groups.len(), Vec::new);
            users[group].push((pair, place));
        }
        for ((group, ids), users) in collector.groups.iter().zip(collector.shapes).zip(users) {
            let [rows, columns] = group.shapes.map(|shape| assembler.functions(&shape));
            let at_once = BATCH.div_ceil(rows * assembler.rule.kernel.parts.len() * columns);
            for (chunk, offsets) in group.offsets.chunks(at_once).enumerate() {
                let pairs = Pairs { shapes: group.shapes, offsets: offsets.to_vec() };
                let blocks = transform(ids, assembler.blocks_of_parts(&[pairs]).remove(0));
                let size = blocks.len() / offsets.len();
                for (pair, place) in users.iter().filter(|(_, place)| place / at_once == chunk) {
                    write(*pair, &blocks[place % at_once * size..][..size]);
                }
            }
        }
    }
}
