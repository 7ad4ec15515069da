//! The moments of y − x over a pair of pieces, remembered for each rotation between the two.

use nalgebra::DMatrix;
use rustc_hash::FxHashMap;

use crate::numerics::geometry::{Interner, Matrix, Similarity};
use crate::numerics::integration::kernel::{Derivatives, SparseRows};
use crate::numerics::integration::{Pieces, substituted};

/// Past this many entries in all (64 MB), the tables are forgotten.
const MOST_ENTRIES: usize = 8_000_000;
/// Rotations whose entries differ by less than this share a table.
const SAME_ROTATION: f64 = 1e-11;
/// A mean of φ xᵅ that is below this, and far below the tolerance, is set to zero. It would vanish
/// by symmetry, but for rounding.
const ROUNDING: f64 = 1e-13;

/// What a table depends on.
#[derive(Clone, Copy)]
pub struct PiecePair<'a> {
    pub pieces: &'a Pieces,
    pub ids: [usize; 2],
    /// The rotation of the second piece, in the first one's frame.
    pub rotation: Matrix,
    /// The derivatives that the kernel's series needs.
    pub terms: &'static Derivatives,
    /// The unit of length, and the wavenumber in that unit.
    pub length: f64,
    pub phase: f64,
}

pub struct MomentTables {
    rotations: Interner,
    /// The key is the two pieces and the number of the rotation.
    tables: FxHashMap<([usize; 2], usize), MomentTable>,
    /// Single pieces' moments after a rotation, which pieces of many sizes may share.
    turned: FxHashMap<(usize, usize), DMatrix<f64>>,
    entries: usize,
}

#[derive(Default)]
struct MomentTable {
    /// Empty until enough blocks have been asked for.
    moments: SparseRows,
    uses: usize,
}

impl Default for MomentTables {
    fn default() -> Self {
        let rotations = Interner::new(SAME_ROTATION);
        Self { rotations, tables: FxHashMap::default(), turned: FxHashMap::default(), entries: 0 }
    }
}

impl MomentTables {
    pub fn rotation_id(&mut self, rotation: &Matrix) -> usize {
        self.rotations.intern(0, &Similarity::linear(1.0, *rotation), 1.0)
    }

    /// Counts `blocks` more uses of a pair, and tells whether a table now pays: it costs about one
    /// block for every three functions. The tables are dropped when they grow too large, since the
    /// parts of a union may all meet at different angles.
    pub fn deserves_table(&mut self, pair: PiecePair, blocks: usize) -> bool {
        if self.entries > MOST_ENTRIES {
            self.tables.clear();
            self.turned.clear();
            self.entries = 0;
        }
        let key = (pair.ids, self.rotation_id(&pair.rotation));
        let table = self.tables.entry(key).or_default();
        table.uses += blocks;
        pair.ids.iter().any(|&id| 3 * table.uses >= pair.pieces[id].functions)
    }

    /// The moments of y − x up to `order` at least, with a row for each pair of functions.
    pub fn of_difference(&mut self, pair: PiecePair, order: usize) -> &SparseRows {
        let key = (pair.ids, self.rotation_id(&pair.rotation));
        if self.tables.entry(key).or_default().moments.shape.1 < pair.terms.up_to(order).len() {
            let moments = pair.terms.of_sum(&self.sides(pair, order), order, pair.phase);
            self.entries += moments.len();
            self.tables.entry(key).or_default().moments = SparseRows::new(&moments);
        }
        &self.tables[&key].moments
    }

    /// The reduced moments of −x on the first piece, and of y on the second.
    pub fn sides(&mut self, pair: PiecePair, order: usize) -> [DMatrix<f64>; 2] {
        let PiecePair { pieces, ids, .. } = pair;
        let side = |(id, turn, sign): (usize, Matrix, f64)| {
            let turned = self.turned(pieces, id, turn, order);
            let moments = turned.rows(0, pieces[id].functions).into_owned();
            let scale = sign * pieces[id].radius / pair.length * Matrix::identity();
            pair.terms.reduced(substituted(pieces.monomials(), &moments, order, scale), pair.phase)
        };
        [(ids[0], Matrix::identity(), -1.0), (ids[1], pair.rotation, 1.0)].map(side)
    }

    fn turned(&mut self, pieces: &Pieces, id: usize, turn: Matrix, order: usize) -> &DMatrix<f64> {
        let source = pieces.first_with_moments_of(id);
        let key = (source, self.rotation_id(&turn));
        let monomials = pieces.monomials();
        let moments = self.turned.entry(key).or_default();
        if moments.ncols() < monomials.count(order) {
            *moments = substituted(monomials, pieces.moments(source), order, turn);
            let noise = ROUNDING.min(0.01 * pieces.precision.tolerance);
            let rows = moments.nrows();
            for (column, term) in moments.as_mut_slice().chunks_exact_mut(rows).zip(monomials.all())
            {
                let least = noise / term.factorial();
                column.iter_mut().filter(|x| x.abs() < least).for_each(|x| *x = 0.0);
            }
            self.entries += moments.len();
        }
        moments
    }
}
