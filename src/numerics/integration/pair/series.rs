//! The Taylor series for one pair of pieces: how far it reaches, and its sums at many offsets.
//!
//! With d the step between the barycentres, the mean of K(d + y − x) φ_a(x) ψ_b(y) is the sum of
//! ∂^γ K(d) times the moments of y − x. Those moments are tabulated once for each pair of shapes.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::moment_tables::{MomentTables, PiecePair};
use crate::numerics::array::{CHUNK, ProductScratch, add_triple_product, parallel, zeros};
use crate::numerics::geometry::{Matrix, Vector};
use crate::numerics::integration::kernel::{
    BATCH, BatchScratch, Kernel, KernelMatrix, PartDerivatives, batch_means, order_needed,
};
use crate::numerics::integration::piece::Pieces;
use crate::numerics::watch;

/// Offsets given to a thread at a time.
const OFFSETS_PER_TASK: usize = 8 * BATCH;
/// The distance between two random points of a piece, over the sum of two radii; roughly.
const TYPICAL_DISTANCE: f64 = 0.35;

/// A block has a row for each function of the first piece. A row holds one part of the kernel after
/// another, each against every function of the second piece. All is in the first piece's frame.
pub struct PairSeries<'a> {
    kernel: Kernel,
    matrix: &'a KernelMatrix,
    pieces: &'a Pieces,
    ids: [usize; 2],
    /// The sum of the radii.
    length: f64,
    /// For each order, a bound on the moments of y − x, in units of `length`.
    sizes: Vec<f64>,
}

impl<'a> PairSeries<'a> {
    pub fn new(
        kernel: Kernel,
        matrix: &'a KernelMatrix,
        pieces: &'a Pieces,
        ids: [usize; 2],
    ) -> Self {
        let [first, second] = ids.map(|id| &pieces[id]);
        let length = first.radius + second.radius;
        let [share, rest] = [first, second].map(|piece| piece.radius / length);
        // The binomial theorem: `weights` is row q of Pascal's triangle, times the shares' powers.
        let mut weights = vec![0.0; first.sizes.len() + 1];
        weights[0] = 1.0;
        let size = |q: usize| {
            let size: f64 =
                (0..=q).map(|j| weights[j] * first.sizes[j] * second.sizes[q - j]).sum();
            for j in (0..=q).rev() {
                weights[j + 1] += share * weights[j];
                weights[j] *= rest;
            }
            size
        };
        let sizes = (0..first.sizes.len()).map(size).collect();
        Self { kernel, matrix, pieces, ids, length, sizes }
    }

    /// The number of functions on the second piece.
    pub fn width(&self) -> usize {
        self.pieces[self.ids[1]].functions
    }

    pub fn block_size(&self) -> usize {
        self.pieces[self.ids[0]].functions * self.matrix.parts.len() * self.width()
    }

    /// The order that the series needs at this distance; `None` if the pieces are too near for it.
    pub fn order_at(&self, distance: f64) -> Option<usize> {
        let tolerance = self.pieces.precision.at(distance);
        order_needed(&self.sizes, self.length, self.kernel.wavenumber(), distance, tolerance)
    }

    /// The block if both pieces are taken as points.
    pub fn as_points(&self, offset: &Vector) -> Vec<Complex64> {
        // Coincident points stand for a piece with itself.
        let coincide =
            offset.norm() < 1e-6 * self.length && !matches!(self.kernel, Kernel::Smooth(_));
        let offset = if coincide { TYPICAL_DISTANCE * self.length * Vector::x() } else { *offset };
        let mut block = zeros(self.block_size());
        if self.matrix.order() == 0 {
            block[0] = self.kernel.at(offset.norm());
        } else {
            let values = self.derivatives(0).at(0, &offset);
            block.iter_mut().step_by(self.width()).zip(values).for_each(|(to, part)| *to = part[0]);
        }
        block
    }

    /// A rough block for near pieces that may not be split further, and an estimate of its error.
    pub fn unresolved(&self, offset: &Vector) -> (Vec<Complex64>, f64) {
        let distance = offset.norm().max(TYPICAL_DISTANCE * self.length);
        let direction = offset.try_normalize(0.0).unwrap_or(Vector::x());
        let [block, farther] =
            [distance, distance + self.length].map(|r| self.as_points(&(r * direction)));
        let change = block.iter().zip(farther).map(|(a, b)| (a - b).norm()).fold(0.0, f64::max);
        (block, change * self.sizes[2] * (self.length / distance).min(1.0))
    }

    /// The blocks at those `offsets` that the series reaches, and the indices of the others.
    /// `to_first` turns offsets into the first piece's frame, in which the second has `rotation`.
    pub fn means(
        &self,
        tables: &mut MomentTables,
        rotation: Matrix,
        offsets: &[Vector],
        to_first: &Matrix,
    ) -> (Vec<Complex64>, Vec<usize>) {
        let mut orders = vec![None; offsets.len()];
        parallel::for_each_short_chunk(&mut orders, 1, CHUNK, |index, order| {
            order[0] = self.order_at(offsets[index].norm()).map(|order| order as u8);
        });
        let unreached = (0..offsets.len()).filter(|&i| orders[i].is_none()).collect();
        (self.sum(tables, rotation, offsets, to_first, &orders), unreached)
    }

    /// The blocks at `offsets`, which are in the first piece's frame and all within reach.
    pub fn apart(
        &self,
        tables: &mut MomentTables,
        rotation: Matrix,
        offsets: &[Vector],
    ) -> Vec<Complex64> {
        let order =
            |offset: &Vector| Some(self.order_at(offset.norm()).unwrap_or(self.pieces.order) as u8);
        let orders: Vec<_> = offsets.iter().map(order).collect();
        self.sum(tables, rotation, offsets, &Matrix::identity(), &orders)
    }

    /// Sums each offset's series to its order. One without an order gets a block of zeros.
    fn sum(
        &self,
        tables: &mut MomentTables,
        rotation: Matrix,
        offsets: &[Vector],
        to_first: &Matrix,
        orders: &[Option<u8>],
    ) -> Vec<Complex64> {
        let size = self.block_size();
        let mut means = zeros(offsets.len() * size);
        let Some(order) = highest(orders) else { return means };
        let derivatives = self.derivatives(order);
        let &Self { pieces, ids, length, .. } = self;
        let (terms, phase) = (derivatives.terms, self.phase());
        let pair = PiecePair { pieces, ids, rotation, terms, length, phase };
        watch::checkpoint();
        if !tables.deserves_table(pair, offsets.len() * self.matrix.parts.len()) {
            let sides = tables.sides(pair, order);
            parallel::for_each_chunk(&mut means, size, &|index, block| {
                if let Some(order) = orders[index] {
                    let offset = to_first * offsets[index];
                    self.one_block(&derivatives, &sides, order.into(), &offset, block);
                }
            });
            return means;
        }
        if order == 0 && size == 1 {
            parallel::for_each_short_chunk(&mut means, 1, 16 * OFFSETS_PER_TASK, |index, mean| {
                if orders[index].is_some() {
                    mean[0] = self.kernel.at(offsets[index].norm());
                }
            });
            return means;
        }
        let moments = tables.of_difference(pair, order);
        let inputs = offsets.chunks(OFFSETS_PER_TASK).zip(orders.chunks(OFFSETS_PER_TASK));
        let tasks = means.chunks_mut(OFFSETS_PER_TASK * size).zip(inputs);
        parallel::for_each_with(tasks, |scratch: &mut BatchScratch, (means, (offsets, orders))| {
            watch::checkpoint();
            let batches =
                means.chunks_mut(BATCH * size).zip(offsets.chunks(BATCH)).zip(orders.chunks(BATCH));
            for ((means, offsets), orders) in batches {
                let Some(order) = highest(orders) else { continue };
                // An offset that the series does not reach gives its lane to a harmless one.
                let mut turned = [Vector::repeat(self.length); BATCH];
                let reached = |&i: &usize| orders[i].is_some();
                (0..offsets.len()).filter(reached).for_each(|i| turned[i] = to_first * offsets[i]);
                let turned = &turned[..offsets.len()];
                batch_means(&derivatives, order, moments, self.width(), turned, scratch, means);
                let unreached = (0..offsets.len()).filter(|i| !reached(i));
                unreached.for_each(|i| means[i * size..][..size].fill(Complex64::ZERO));
            }
        });
        means
    }

    fn derivatives(&self, order: usize) -> PartDerivatives {
        let dimension = self.pieces.monomials().dimension();
        PartDerivatives::new(self.kernel, self.matrix, dimension, self.length, order)
    }

    /// The wavenumber in units of `length`.
    fn phase(&self) -> f64 {
        self.kernel.wavenumber() * self.length
    }

    /// A block without a table, as the product (first's moments) (derivatives) (second's moments)ᵀ.
    fn one_block(
        &self,
        derivatives: &PartDerivatives,
        sides: &[DMatrix<f64>; 2],
        order: usize,
        offset: &Vector,
        block: &mut [Complex64],
    ) {
        let products =
            derivatives.terms.of_products(&derivatives.at(order, offset), order, self.phase());
        let terms = derivatives.terms.up_to(order).len();
        let [left, right] = sides.each_ref().map(|side| side.columns(0, terms));
        add_triple_product(1.0, left, &products, right, block, &mut ProductScratch::default());
    }
}

fn highest(orders: &[Option<u8>]) -> Option<usize> {
    orders.iter().flatten().max().map(|&order| usize::from(order))
}
