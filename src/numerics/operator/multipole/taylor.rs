//! Expansions in space: Taylor series, for pieces up to a fraction of a wavelength across.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::Expansions;
use super::cylindrical::REACH;
use crate::numerics::geometry::{Shape, Vector};
use crate::numerics::integration::{
    Derivatives, Helmholtz, Kernel, Pieces, derivatives_at, monomial_values, order_needed,
    substituted, translated,
};

/// Longer series cost more than they save.
const HIGHEST_ORDER: usize = 12;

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

    fn order_at(&self, piece: usize, distance: f64, tolerance: f64) -> Option<usize> {
        let piece = &self.pieces[piece];
        order_needed(
            &piece.sizes[..self.order + 2],
            piece.radius,
            self.phi.wavenumber,
            distance,
            tolerance,
        )
    }

    /// From a row of moments for each function to a column of reduced ones.
    fn reduced(&self, piece: usize, moments: DMatrix<f64>) -> DMatrix<Complex64> {
        let phase = self.phi.wavenumber * self.pieces[piece].radius;
        self.derivatives.reduced(moments, phase).transpose().map(Complex64::from)
    }

    /// Enough for the far field.
    fn far_order(&self, piece: usize) -> Option<usize> {
        self.order_at(piece, f64::INFINITY, 0.01 * self.pieces.precision.tolerance)
    }
}

fn sum(factors: &[Complex64], moments: &[Complex64]) -> Complex64 {
    factors.iter().zip(moments).map(|(factor, moment)| factor * moment).sum()
}

impl Expansions for Taylor {
    fn pieces(&self) -> &Pieces {
        &self.pieces
    }

    fn len(&self, piece: usize) -> usize {
        self.far_order(piece).map_or(0, |_| self.derivatives.up_to(self.order).len())
    }

    fn of_element(&self, shape: &Shape) -> DMatrix<Complex64> {
        let piece = self.pieces.of_shape(shape);
        let own = self.pieces.moments(piece);
        self.reduced(
            piece,
            substituted(self.pieces.monomials(), own, self.order, shape.map.rotation),
        )
    }

    fn translation(&self, child: usize, parent: usize, offset: &Vector) -> DMatrix<Complex64> {
        let (monomials, radius) = (self.pieces.monomials(), self.pieces[parent].radius);
        let shrink = |term: &crate::numerics::integration::Term| {
            (self.pieces[child].radius / radius).powi(term.degree() as i32)
        };
        let scales: Vec<f64> = monomials.up_to(self.order).iter().map(shrink).collect();
        let scaled = DMatrix::from_diagonal(&scales.into())
            .select_rows(self.derivatives.indices(self.order));
        self.reduced(parent, translated(monomials, scaled, &(offset / radius)))
    }

    fn field(&self, piece: usize, moments: &[Complex64], point: &Vector) -> Option<Complex64> {
        let (distance, radius) = (point.norm(), self.pieces[piece].radius);
        if moments.is_empty() || distance < REACH * radius {
            return None;
        }
        let order = self.order_at(piece, distance, self.pieces.precision.at(distance))?;
        let terms = self.derivatives.up_to(order);
        Some(sum(&derivatives_at(&Kernel::Fundamental(self.phi), terms, radius, &-point), moments))
    }

    fn far_field(&self, piece: usize, moments: &[Complex64], direction: &Vector) -> Complex64 {
        let wave_vector = direction
            .map(|x| Complex64::new(0.0, -self.phi.wavenumber * self.pieces[piece].radius * x));
        let terms = self.derivatives.up_to(self.far_order(piece).unwrap_or(self.order));
        sum(&monomial_values(terms, &wave_vector), moments)
    }
}
