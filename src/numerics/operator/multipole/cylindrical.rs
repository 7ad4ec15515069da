//! Expansions in the plane, by Graf's addition theorem.
//!
//! With R_ν(y) = J_ν(k|y|) e^{−iν arg y} and S_ν(x) = H_ν(k|x|) e^{iν arg x}, Φ(x, y) is
//! (i/4) Σ S_ν(x) R_ν(y). Moments, for ν from −L to L, are integrals of R_ν / s^|ν|, where
//! the scale s, about min(1, k · radius), keeps them in range.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::Expansions;
use crate::numerics::geometry::{Matrix, Shape, Vector};
use crate::numerics::integration::{
    Pieces, order_needed, scaled_bessel, scaled_hankel, substituted,
};

/// An expansion serves points at least this many radii from its centre.
pub const REACH: f64 = 2.0;

pub struct Cylindrical {
    pieces: Pieces,
    pub wavenumber: f64,
    scales: Vec<f64>,
    /// Pieces that need more have no moments.
    highest_order: usize,
    /// For each piece, a bound on each of its moments from 0 to L, per unit of density.
    bounds: Vec<Vec<f64>>,
    /// The moments of the elements' functions in their tiles' own frames, by piece.
    elements: FxHashMap<usize, DMatrix<Complex64>>,
}

/// e^{i arg x}, or 1 at the origin.
pub fn unit(x: &Vector) -> Complex64 {
    if x.norm() == 0.0 { Complex64::ONE } else { Complex64::new(x.x, x.y) / x.norm() }
}

pub fn powers(base: Complex64) -> impl Iterator<Item = Complex64> {
    std::iter::successors(Some(Complex64::ONE), move |power| Some(power * base))
}

/// (−1)^ν
pub fn sign(nu: usize) -> f64 {
    if nu.is_multiple_of(2) { 1.0 } else { -1.0 }
}

impl Cylindrical {
    pub fn new(
        pieces: Pieces,
        wavenumber: f64,
        elements: impl Iterator<Item = Shape>,
        highest_order: usize,
    ) -> Self {
        let scale = |id: usize| (wavenumber * pieces[id].radius).log2().ceil().exp2().min(1.0);
        let (scales, (bounds, known)) =
            ((0..pieces.len()).map(scale).collect(), Default::default());
        let mut expansions =
            Self { pieces, wavenumber, scales, highest_order, bounds, elements: known };
        expansions.bounds =
            (0..expansions.pieces.len()).map(|piece| expansions.moment_bounds(piece)).collect();
        for shape in elements {
            let piece = expansions.pieces.of_shape(&shape);
            if expansions.len(piece) > 0 && !expansions.elements.contains_key(&piece) {
                let moments =
                    expansions.own_moments(piece, shape.radius, &mut FxHashMap::default());
                expansions.elements.insert(piece, moments);
            }
        }
        expansions
    }

    /// A power of 2, so that pieces of many sizes share the tables of their transfers.
    pub fn scale(&self, piece: usize) -> f64 {
        self.scales[piece]
    }

    pub fn order(&self, piece: usize) -> usize {
        self.bounds[piece].len() - 1
    }

    /// As many as matter either next to the piece or far from it.
    fn moment_bounds(&self, piece: usize) -> Vec<f64> {
        let (k, radius, s, precision) =
            (self.wavenumber, self.pieces[piece].radius, self.scale(piece), self.pieces.precision);
        if self.pieces[piece].is_point() {
            return vec![1.0];
        }
        let far = (30.0 / precision.wavenumber.unwrap_or(k)).max(REACH * radius);
        let hankels = scaled_hankel(k * REACH * radius, s).zip(scaled_hankel(k * far, s));
        // |J_ν(x)| ≤ min(1, (x/2)^ν / ν!)
        let logarithms = (1..).scan(0.0, |sum, nu| {
            Some(std::mem::replace(sum, *sum + (k * radius / (2.0 * s * f64::from(nu))).ln()))
        });
        let bounds = logarithms.map(|logarithm: f64| logarithm.exp().min(1.0));
        let matters =
            |(nu, (bound, (near_term, far_term))): &(usize, (f64, (Complex64, Complex64)))| {
                *nu < 2
                    || bound * near_term.norm() > precision.at(REACH * radius)
                    || bound * far_term.norm() > precision.at(far)
            };
        bounds.zip(hankels).enumerate().take_while(matters).map(|(_, (bound, _))| bound).collect()
    }

    /// The order that gives `tolerance` at this distance.
    pub fn order_at(&self, piece: usize, distance: f64, tolerance: f64) -> usize {
        let terms = self.bounds[piece]
            .iter()
            .zip(scaled_hankel(self.wavenumber * distance, self.scale(piece)));
        terms.skip(1).take_while(|(bound, hankel)| *bound * hankel.l1_norm() > tolerance).count()
    }

    /// For a piece of an element of radius `outer`, accurate outside that element's reach.
    fn own_moments(
        &self,
        piece: usize,
        outer: f64,
        known: &mut FxHashMap<usize, DMatrix<Complex64>>,
    ) -> DMatrix<Complex64> {
        let (pieces, own) = (&self.pieces, &self.pieces[piece]);
        let (distance, tolerance) =
            ((REACH - 1.0) * outer + own.radius, pieces.precision.at(REACH * outer));
        let tolerance = tolerance.min(pieces.precision.tolerance * 100.0);
        if order_needed(&own.sizes, own.radius, self.wavenumber, distance, tolerance).is_some() {
            return self.by_power_series(piece);
        }
        let tile = pieces.tile(piece);
        let mut moments = DMatrix::zeros(self.len(piece), own.functions);
        for (view, map) in tile.child_views().zip(&tile.maps) {
            let child = pieces.viewed(piece, view);
            if !known.contains_key(&child) {
                let moments = self.own_moments(child, outer, known);
                known.insert(child, moments);
            }
            let restriction = pieces
                .restriction(piece, view)
                .transpose()
                .map(|c| Complex64::from(tile.fraction(view) * c));
            moments += self.translation(child, piece, &(own.ratio * map.shift))
                * (turned(&known[&child], &map.rotation) * restriction);
        }
        moments
    }

    /// R_ν(y) = Σ_j (−1)^j (k/2)^{ν+2j} ȳ^{ν+j} y^j / ((ν + j)! j!), with y complex.
    fn by_power_series(&self, piece: usize) -> DMatrix<Complex64> {
        let (monomials, highest, order) =
            (self.pieces.monomials(), self.pieces.order, self.order(piece));
        let (cartesian, functions) = (self.pieces.moments(piece), self.pieces[piece].functions);
        // The series in (ξ, η) becomes that of ȳ and y at ξ = u + v, η = i(v − u).
        let parts = DMatrix::from_fn(2 * functions, cartesian.ncols(), |row, term| {
            let power = Complex64::I.powi(monomials.term(term).powers[1] as i32);
            cartesian[(row % functions, term)] * if row < functions { power.re } else { power.im }
        });
        let parts = substituted(
            monomials,
            &parts,
            highest,
            Matrix::new(1.0, -1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0),
        );
        let half = self.wavenumber * self.pieces[piece].radius / 2.0;
        DMatrix::from_fn(2 * order + 1, functions, |row, a| {
            let nu = row.abs_diff(order);
            let term = |j: usize| {
                let index = monomials.index([nu + j, j, 0]);
                (-half * half).powi(j as i32)
                    * Complex64::new(parts[(a, index)], parts[(functions + a, index)])
            };
            let series: Complex64 = (0..).take_while(|j| nu + 2 * j <= highest).map(term).sum();
            let moment = (half / self.scale(piece)).powi(nu as i32) * series;
            if row < order { sign(nu) * moment.conj() } else { moment }
        })
    }
}

/// Moments after a rotation or a reflection.
fn turned(moments: &DMatrix<Complex64>, rotation: &Matrix) -> DMatrix<Complex64> {
    let (order, reflects) = (moments.nrows() / 2, rotation.determinant() < 0.0);
    let back = Complex64::new(rotation[(0, 0)], -rotation[(1, 0)]);
    DMatrix::from_fn(moments.nrows(), moments.ncols(), |row, a| {
        let moment = if reflects {
            sign(row + order) * moments[(2 * order - row, a)]
        } else {
            moments[(row, a)]
        };
        back.powi(row as i32 - order as i32) * moment
    })
}

impl Expansions for Cylindrical {
    fn pieces(&self) -> &Pieces {
        &self.pieces
    }

    fn len(&self, piece: usize) -> usize {
        if self.order(piece) > self.highest_order { 0 } else { 2 * self.order(piece) + 1 }
    }

    fn of_element(&self, shape: &Shape) -> DMatrix<Complex64> {
        turned(&self.elements[&self.pieces.of_shape(shape)], &shape.map.rotation)
    }

    /// R_ν(c + y) = Σ_μ R_{ν−μ}(c) R_μ(y)
    fn translation(&self, child: usize, parent: usize, offset: &Vector) -> DMatrix<Complex64> {
        let (inner, outer, s) = (self.order(child), self.order(parent), self.scale(parent));
        let bessels = scaled_bessel(self.wavenumber * offset.norm(), s, inner + outer);
        let waves: Vec<Complex64> =
            bessels.iter().zip(powers(unit(offset).conj())).map(|(j, phase)| j * phase).collect();
        let [scales, shrinks] = [s, self.scale(child) / s].map(|base| -> Vec<f64> {
            powers(base.into()).take(2 * (inner + outer) + 1).map(|power| power.re).collect()
        });
        DMatrix::from_fn(2 * outer + 1, 2 * inner + 1, |row, column| {
            let (nu, mu) = (row as i32 - outer as i32, column as i32 - inner as i32);
            let step = nu.abs_diff(mu) as usize;
            let wave = if nu < mu { sign(step) * waves[step].conj() } else { waves[step] };
            let [nu, mu] = [nu, mu].map(|index| index.unsigned_abs() as usize);
            wave * (scales[step + mu - nu] * shrinks[mu])
        })
    }

    fn field(&self, piece: usize, moments: &[Complex64], point: &Vector) -> Option<Complex64> {
        let distance = point.norm();
        if moments.is_empty() || distance < REACH * self.pieces[piece].radius {
            return None;
        }
        let (order, tolerance) = (self.order(piece), self.pieces.precision.at(distance));
        let mut terms = scaled_hankel(self.wavenumber * distance, self.scale(piece))
            .zip(powers(unit(point)))
            .enumerate();
        let mut sum = terms.next()?.1.0 * moments[order];
        for ((nu, (hankel, phase)), bound) in terms.zip(&self.bounds[piece][1..]) {
            if bound * hankel.l1_norm() <= tolerance {
                break;
            }
            sum += hankel
                * (phase * moments[order + nu] + sign(nu) * phase.conj() * moments[order - nu]);
        }
        Some(Complex64::new(0.0, 0.25) * sum)
    }

    /// e^{−ik x̂·y} = Σ (−i)^ν e^{iν arg x̂} R_ν(y)
    fn far_field(&self, piece: usize, moments: &[Complex64], direction: &Vector) -> Complex64 {
        let (order, step) =
            (self.order(piece), -Complex64::I * unit(direction) * self.scale(piece));
        let terms = powers(step).enumerate().take(order + 1).skip(1);
        moments[order]
            + terms
                .map(|(nu, factor)| {
                    factor * moments[order + nu] + factor.conj() * moments[order - nu]
                })
                .sum::<Complex64>()
    }
}
