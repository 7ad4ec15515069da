//! Expansions in space: Taylor series of Φ, for pieces up to about a wavelength across.
//!
//! The moments are those of the monomials, in units of the piece's radius, reduced to the
//! derivatives that the Helmholtz equation leaves independent.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::expansions::{Expansions, SparseMatrix};
use crate::numerics::geometry::{Matrix, Vector};
use crate::numerics::integration::{
    BATCH, Derivatives, Helmholtz, Kernel, Pieces, REACH, batch_sums, order_needed, substituted,
    translated,
};

/// Longer series cost more than they save.
const HIGHEST_ORDER: usize = 12;
/// A piece has moments if they serve distant points to this share of the tolerance.
const DISTANT_SHARE: f64 = 0.01;

pub struct Taylor {
    pieces: Pieces,
    phi: Helmholtz,
    order: usize,
    /// Moments are kept only for these.
    derivatives: &'static Derivatives,
}

impl Taylor {
    pub fn new(pieces: Pieces, phi: Helmholtz) -> Self {
        let derivatives = Derivatives::of(phi.dimension, true);
        Self { order: (pieces.order - 2).min(HIGHEST_ORDER), pieces, phi, derivatives }
    }

    /// Each derivative of the potential takes one more order.
    fn order_at(&self, piece: usize, distance: f64, tolerance: f64) -> Option<usize> {
        let extra = self.pieces.precision.derivatives;
        let piece = &self.pieces[piece];
        let sizes = &piece.sizes[..self.order + 2 - extra];
        let order = order_needed(sizes, piece.radius, self.phi.wavenumber, distance, tolerance)?;
        Some(order + extra)
    }

    /// The wavenumber in units of the piece's radius.
    fn phase(&self, piece: usize) -> f64 {
        self.phi.wavenumber * self.pieces[piece].radius
    }

    /// From a row of moments for each function to a column of reduced ones.
    fn reduced(&self, piece: usize, moments: DMatrix<f64>) -> DMatrix<Complex64> {
        self.derivatives.reduced(moments, self.phase(piece)).transpose().map(Complex64::from)
    }
}

impl Expansions for Taylor {
    fn pieces(&self) -> &Pieces {
        &self.pieces
    }

    /// A group of parts is nearly always too wide for a Taylor series.
    fn add_size(&mut self, _: f64) -> Option<(usize, f64)> {
        None
    }

    fn len(&self, piece: usize) -> usize {
        let precision = self.pieces.precision;
        let tolerance = precision.least.max(DISTANT_SHARE * precision.tolerance);
        let order = self.order_at(piece, f64::INFINITY, tolerance);
        order.map_or(0, |_| self.derivatives.up_to(self.order).len())
    }

    fn of_element(&self, piece: usize) -> DMatrix<Complex64> {
        let count = self.pieces.monomials().count(self.order);
        self.reduced(piece, self.pieces.moments(piece).columns(0, count).into_owned())
    }

    fn translation(
        &self,
        child: usize,
        parent: usize,
        turn: &Matrix,
        offset: &Vector,
    ) -> DMatrix<Complex64> {
        let monomials = self.pieces.monomials();
        let radius = self.pieces[parent].radius;
        let indices = self.derivatives.indices(self.order);
        let each = DMatrix::from_fn(indices.len(), monomials.count(self.order), |row, monomial| {
            f64::from(indices[row] == monomial)
        });
        let shrink = self.pieces[child].radius / radius;
        let turned = substituted(monomials, &each, self.order, shrink * turn);
        self.reduced(parent, translated(monomials, turned, &(offset / radius)))
    }

    /// The series is in y, and D = ∇ₓ/(ik) = i∇_y/k.
    fn derivative(&self, piece: usize, direction: &Vector) -> SparseMatrix {
        let phase = self.phase(piece);
        let mut entries = Vec::new();
        let add =
            |lower, raised, part| entries.push((raised, lower, Complex64::new(0.0, part / phase)));
        self.derivatives.for_each_raised(self.order - 1, phase, direction, add);
        SparseMatrix { entries }
    }

    fn add_fields(
        &self,
        piece: usize,
        moments: &[Complex64],
        points: &[(usize, Vector)],
        sums: &mut [Complex64],
    ) -> Vec<usize> {
        let radius = self.pieces[piece].radius;
        let lists: Vec<&[Complex64]> =
            moments.chunks(self.derivatives.up_to(self.order).len()).collect();
        let mut too_near = Vec::new();
        let mut reached = Vec::new();
        for &(number, point) in points {
            let distance = point.norm();
            let order = || self.order_at(piece, distance, self.pieces.precision.at(distance));
            match (distance >= REACH * radius).then(order).flatten() {
                Some(order) => reached.push((order, number, -point)),
                None => too_near.push(number),
            }
        }
        reached.sort_by_key(|&(order, ..)| order);
        let kernel = Kernel::Fundamental(self.phi);
        for batch in reached.chunks(BATCH) {
            let terms = self.derivatives.up_to(batch[batch.len() - 1].0);
            let offsets: Vec<Vector> = batch.iter().map(|&(.., offset)| offset).collect();
            // In space there are 2q + 1 reduced derivatives of each order q.
            let counts: Vec<usize> = batch.iter().map(|&(order, ..)| (order + 1).pow(2)).collect();
            let fields = batch_sums(&kernel, terms, radius, &offsets, &counts, &lists);
            for (lane, &(_, number, _)) in batch.iter().enumerate() {
                let sums = sums[number * lists.len()..].iter_mut();
                sums.zip(&fields).for_each(|(sum, field)| *sum += field[lane]);
            }
        }
        too_near
    }
}
