//! The Taylor series for one pair of pieces: how far it reaches, and its sums at many offsets.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use crate::numerics::array::add_triple_product;
use crate::numerics::geometry::{Interner, Matrix, Similarity, Vector};
use crate::numerics::integration::{BATCH, Expansion, batch_means, order_needed};
use crate::numerics::integration::{Derivatives, Kernel, Pieces, derivatives_at, substituted};

/// Offsets given to a thread at a time.
const CHUNK: usize = 8 * BATCH;
/// Past this many in all, the tables are forgotten.
const MOST_ENTRIES: usize = 8_000_000;

/// The moments of y − x, for each pair of pieces and each rotation between them.
pub struct Tables {
    rotations: Interner,
    moments: FxHashMap<([usize; 2], usize), Table>,
    entries: usize,
}

#[derive(Default)]
struct Table {
    /// Empty until enough blocks have been asked for.
    moments: DMatrix<f64>,
    uses: usize,
}

impl Default for Tables {
    fn default() -> Self {
        Self { rotations: Interner::new(1e-11), moments: FxHashMap::default(), entries: 0 }
    }
}

impl Tables {
    pub fn rotation_id(&mut self, rotation: &Matrix) -> usize {
        self.rotations.intern(0, &Similarity::linear(1.0, *rotation), 1.0)
    }
}

pub struct PairSeries<'a> {
    kernel: Kernel,
    pieces: &'a Pieces,
    ids: [usize; 2],
    /// The sum of the radii.
    length: f64,
    /// For each order, a bound on the moments of y − x, in units of `length`.
    sizes: Vec<f64>,
}

impl<'a> PairSeries<'a> {
    pub fn new(kernel: Kernel, pieces: &'a Pieces, ids: [usize; 2]) -> Self {
        let [first, second] = ids.map(|id| &pieces[id]);
        let length = first.radius + second.radius;
        let (share, rest) = (first.radius / length, second.radius / length);
        // The binomial theorem: `weights` is row q of Pascal's triangle, times the shares' powers.
        let mut weights = vec![0.0; first.sizes.len() + 1];
        weights[0] = 1.0;
        let size = |q: usize| {
            let size = (0..=q).map(|j| weights[j] * first.sizes[j] * second.sizes[q - j]).sum();
            (0..=q).rev().for_each(|j| {
                (weights[j + 1], weights[j]) =
                    (weights[j + 1] + share * weights[j], rest * weights[j])
            });
            size
        };
        Self { kernel, pieces, ids, length, sizes: (0..first.sizes.len()).map(size).collect() }
    }

    pub fn block_size(&self) -> usize {
        self.pieces[self.ids[0]].functions * self.pieces[self.ids[1]].functions
    }

    /// `None` if the series will not do at this distance.
    pub fn order_at(&self, distance: f64) -> Option<usize> {
        order_needed(
            &self.sizes,
            self.length,
            self.kernel.wavenumber(),
            distance,
            self.pieces.precision.at(distance),
        )
    }

    /// The block if both pieces are taken as points.
    pub fn as_points(&self, distance: f64) -> Vec<Complex64> {
        let mut block = vec![Complex64::ZERO; self.block_size()];
        // Coincident points stand for a piece with itself, whose typical distance is about this.
        let coincide = distance < 1e-6 * self.length && !matches!(self.kernel, Kernel::Smooth(_));
        block[0] = self.kernel.at(if coincide { 0.35 * self.length } else { distance });
        block
    }

    /// A rough block for pieces that cannot be split, and the size of its error.
    pub fn unresolved(&self, distance: f64) -> (Vec<Complex64>, f64) {
        let distance = distance.max(0.35 * self.length);
        let change = self.kernel.at(distance + self.length) - self.kernel.at(distance);
        (
            self.as_points(distance),
            change.norm() * self.sizes[2] * (self.length / distance).min(1.0),
        )
    }

    /// The blocks at those `offsets` that the series reaches, and the indices of the others.
    /// `to_first` turns offsets into the first piece's frame, in which the second has `rotation`.
    pub fn means(
        &self,
        tables: &mut Tables,
        rotation: Matrix,
        offsets: &[Vector],
        to_first: &Matrix,
    ) -> (Vec<Complex64>, Vec<usize>) {
        let order = |offset: &Vector| self.order_at(offset.norm());
        let orders: Vec<Option<u8>> =
            offsets.par_iter().with_min_len(4096).map(|d| order(d).map(|q| q as u8)).collect();
        let left = (0..offsets.len()).filter(|&i| orders[i].is_none()).collect();
        (self.sum(tables, rotation, offsets, to_first, &orders), left)
    }

    /// The blocks at `offsets`, in the first piece's frame, all of which the series reaches.
    pub fn apart(
        &self,
        tables: &mut Tables,
        rotation: Matrix,
        offsets: &[Vector],
    ) -> Vec<Complex64> {
        let order =
            |offset: &Vector| Some(self.order_at(offset.norm()).unwrap_or(self.pieces.order) as u8);
        self.sum(
            tables,
            rotation,
            offsets,
            &Matrix::identity(),
            &offsets.iter().map(order).collect::<Vec<_>>(),
        )
    }

    fn sum(
        &self,
        tables: &mut Tables,
        rotation: Matrix,
        offsets: &[Vector],
        to_first: &Matrix,
        orders: &[Option<u8>],
    ) -> Vec<Complex64> {
        let size = self.block_size();
        let mut means = vec![Complex64::ZERO; offsets.len() * size];
        let highest =
            |orders: &[Option<u8>]| orders.iter().flatten().max().map(|&order| usize::from(order));
        let Some(order) = highest(orders) else { return means };
        if !self.deserves_table(tables, rotation, offsets.len()) {
            let sides = self.sides(rotation, order);
            let pairs = means.par_chunks_mut(size).zip(offsets).zip(orders);
            pairs.for_each(|((means, offset), order)| {
                order.inspect(|&order| {
                    self.one_block(&sides, order.into(), &(to_first * offset), means)
                });
            });
            return means;
        }
        let tasks = means
            .par_chunks_mut(CHUNK * size)
            .zip(offsets.par_chunks(CHUNK))
            .zip(orders.par_chunks(CHUNK));
        if order == 0 && size == 1 {
            tasks.with_min_len(16).for_each(|((means, offsets), orders)| {
                for ((mean, offset), _) in
                    means.iter_mut().zip(offsets).zip(orders).filter(|(_, order)| order.is_some())
                {
                    *mean = self.kernel.at(offset.norm());
                }
            });
            return means;
        }
        let (derivatives, moments) = (self.derivatives(), self.table(tables, rotation, order));
        let expansion = Expansion { kernel: self.kernel, moments, length: self.length };
        tasks.for_each_init(Vec::new, |table, ((means, offsets), orders)| {
            for ((means, offsets), orders) in
                means.chunks_mut(BATCH * size).zip(offsets.chunks(BATCH)).zip(orders.chunks(BATCH))
            {
                let Some(order) = highest(orders) else { continue };
                let mut turned = [Vector::repeat(self.length); BATCH];
                let reached = |&i: &usize| orders[i].is_some();
                (0..offsets.len()).filter(reached).for_each(|i| turned[i] = to_first * offsets[i]);
                let terms = derivatives.up_to(order);
                batch_means(&expansion, terms, &turned[..offsets.len()], table, means);
                (0..offsets.len())
                    .filter(|i| !reached(i))
                    .for_each(|i| means[i * size..][..size].fill(Complex64::ZERO));
            }
        });
        means
    }

    fn derivatives(&self) -> &'static Derivatives {
        let dimension = self.pieces.monomials().dimension();
        Derivatives::of(dimension, self.kernel.solves_helmholtz(dimension))
    }

    /// A table costs about as much as a block for every third function. Parts of a union may each
    /// meet at an angle of their own, so the tables' memory is limited too.
    fn deserves_table(&self, tables: &mut Tables, rotation: Matrix, blocks: usize) -> bool {
        let functions = self.ids.map(|id| self.pieces[id].functions).into_iter().min();
        let key = (self.ids, tables.rotation_id(&rotation));
        if tables.entries > MOST_ENTRIES {
            tables.moments.clear();
            tables.entries = 0;
        }
        let table = tables.moments.entry(key).or_default();
        table.uses += blocks;
        Some(3 * table.uses) >= functions
    }

    /// The reduced moments of −x and of y.
    fn sides(&self, rotation: Matrix, order: usize) -> [DMatrix<f64>; 2] {
        [(self.ids[0], -Matrix::identity()), (self.ids[1], rotation)].map(|(id, turn)| {
            let (own, scale) = (self.pieces.moments(id), self.pieces[id].radius / self.length);
            let turned = substituted(self.pieces.monomials(), own, order, scale * turn);
            self.derivatives().reduced(turned, self.phase())
        })
    }

    /// The wavenumber in units of `length`.
    fn phase(&self) -> f64 {
        self.kernel.wavenumber() * self.length
    }

    fn one_block(
        &self,
        sides: &[DMatrix<f64>; 2],
        order: usize,
        offset: &Vector,
        block: &mut [Complex64],
    ) {
        let terms = self.derivatives().up_to(order);
        let values = derivatives_at(&self.kernel, terms, self.length, offset);
        let products = self.derivatives().of_products(&values, order, self.phase());
        let [left, right] = sides.each_ref().map(|side| side.columns(0, terms.len()));
        add_triple_product(1.0, left, &products, right, block, &mut Vec::new());
    }

    fn table<'t>(
        &self,
        tables: &'t mut Tables,
        rotation: Matrix,
        order: usize,
    ) -> &'t DMatrix<f64> {
        let key = (self.ids, tables.rotation_id(&rotation));
        let table = &mut tables.moments.entry(key).or_default().moments;
        if table.ncols() < self.derivatives().up_to(order).len() {
            tables.entries -= table.len();
            *table = self.derivatives().of_sum(&self.sides(rotation, order), order, self.phase());
            tables.entries += table.len();
        }
        table
    }
}
