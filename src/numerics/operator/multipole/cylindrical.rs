//! Expansions in the plane, by Graf's addition theorem (DLMF 10.23.7).
//!
//! With R_ν(y) = J_ν(k|y|) e^{−iν arg y} and S_ν(x) = H_ν(k|x|) e^{iν arg x}, Φ(x, y) is
//! (i/4) Σ S_ν(x) R_ν(y). Moments, for ν from −L to L, are integrals of R_ν / s^|ν|, where
//! the scale s, about min(1, k · radius), keeps them in range.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rustc_hash::FxHashMap;

use super::expansions::{Expansions, SparseMatrix};
use crate::numerics::geometry::{Matrix, Shape, Vector};
use crate::numerics::integration::{
    Pieces, REACH, order_needed, scaled_bessel, scaled_hankel, substituted,
};

/// The k r at which an expansion is tested as seen from afar: about five wavelengths.
const FAR_PHASE: f64 = 30.0;
/// The radii of groups are rounded up to this many steps in each doubling, to share their tables.
const RADII_PER_OCTAVE: f64 = 8.0;
/// However tiny an element, its series is no rougher than this many times the tolerance.
const ROUGHEST_ELEMENT: f64 = 100.0;

pub struct Cylindrical {
    pieces: Pieces,
    pub wavenumber: f64,
    /// Sizes that need more have no moments.
    highest_order: usize,
    sizes: Vec<Disc>,
    /// The moments of the elements' functions, by piece.
    elements: FxHashMap<usize, DMatrix<Complex64>>,
}

/// One size of expansion.
struct Disc {
    radius: f64,
    /// A power of 2, so that many sizes share the tables of their transfers.
    scale: f64,
    /// For ν = 0, 1, …, a bound on the moment per unit of density, as long as it matters.
    bounds: Vec<f64>,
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
        let mut expansions = Self {
            pieces,
            wavenumber,
            highest_order,
            sizes: Vec::new(),
            elements: FxHashMap::default(),
        };
        for id in 0..expansions.pieces.len() {
            let piece = &expansions.pieces[id];
            let mut disc = expansions.disc(piece.radius);
            if piece.is_point() {
                disc.bounds.truncate(1);
            }
            expansions.sizes.push(disc);
        }
        for shape in elements {
            let piece = expansions.pieces.of_shape(&shape);
            if expansions.len(piece) > 0 && !expansions.elements.contains_key(&piece) {
                let moments =
                    expansions.piece_moments(piece, shape.radius, &mut FxHashMap::default());
                expansions.elements.insert(piece, moments);
            }
        }
        expansions
    }

    pub fn scale(&self, size: usize) -> f64 {
        self.sizes[size].scale
    }

    /// A derivative shifts the moments by one order. None takes more: the second one, in a product,
    /// acts on the other cell.
    fn shift(&self) -> usize {
        self.pieces.precision.derivatives.min(1)
    }

    /// L
    pub fn order(&self, size: usize) -> usize {
        self.sizes[size].bounds.len() - 1 + self.shift()
    }

    /// The order that gives `tolerance` at this distance.
    pub fn order_at(&self, size: usize, distance: f64, tolerance: f64) -> usize {
        let Disc { scale, bounds, .. } = &self.sizes[size];
        let terms = bounds.iter().zip(scaled_hankel(self.wavenumber * distance, *scale)).skip(1);
        let needed = terms.take_while(|(bound, hankel)| *bound * hankel.l1_norm() > tolerance);
        needed.count() + self.shift()
    }

    /// It has as many moments as matter either next to it or far from it.
    fn disc(&self, radius: f64) -> Disc {
        let k = self.wavenumber;
        let precision = self.pieces.precision;
        let scale = (k * radius).log2().ceil().exp2().min(1.0);
        let near = REACH * radius;
        let far = (FAR_PHASE / precision.wavenumber.unwrap_or(k)).max(near);
        let hankels = scaled_hankel(k * near, scale).zip(scaled_hankel(k * far, scale));
        let mut bounds = Vec::new();
        // |J_ν(x)| ≤ min(1, (x/2)^ν / ν!)
        let mut logarithm: f64 = 0.0;
        for (nu, (near_term, far_term)) in hankels.enumerate() {
            let bound = logarithm.exp().min(1.0);
            let matters = bound * near_term.norm() > precision.at(near)
                || bound * far_term.norm() > precision.at(far);
            if (nu >= 2 && !matters) || nu.saturating_sub(1) > self.highest_order {
                break;
            }
            bounds.push(bound);
            logarithm += (k * radius / (2.0 * scale * (nu + 1) as f64)).ln();
        }
        Disc { radius, scale, bounds }
    }

    /// For a piece of an element of radius `outer`, accurate outside that element's reach.
    fn piece_moments(
        &self,
        piece: usize,
        outer: f64,
        known: &mut FxHashMap<usize, DMatrix<Complex64>>,
    ) -> DMatrix<Complex64> {
        let pieces = &self.pieces;
        let part = &pieces[piece];
        let distance = (REACH - 1.0) * outer + part.radius;
        let roughest = ROUGHEST_ELEMENT * pieces.precision.tolerance;
        let tolerance = pieces.precision.at(REACH * outer).min(roughest);
        if order_needed(&part.sizes, part.radius, self.wavenumber, distance, tolerance).is_some() {
            return self.by_power_series(piece);
        }
        let tile = pieces.tile(piece);
        let mut moments = DMatrix::zeros(self.len(piece), part.functions);
        for (view, map) in tile.child_views().zip(&tile.maps) {
            let child = pieces.viewed(piece, view);
            if !known.contains_key(&child) {
                let moments = self.piece_moments(child, outer, known);
                known.insert(child, moments);
            }
            let restriction = pieces.restriction(piece, view).transpose();
            let weighted = restriction.map(|c| Complex64::from(tile.fraction(view) * c));
            let offset = part.ratio * map.shift;
            moments += self.translation(child, piece, &map.rotation, &offset)
                * (&known[&child] * weighted);
        }
        moments
    }

    /// R_ν(y) = Σ_j (−1)^j (k/2)^{ν+2j} ȳ^{ν+j} y^j / ((ν + j)! j!), with y complex.
    fn by_power_series(&self, piece: usize) -> DMatrix<Complex64> {
        let monomials = self.pieces.monomials();
        let highest = self.pieces.order;
        let order = self.order(piece);
        let cartesian = self.pieces.moments(piece);
        let functions = self.pieces[piece].functions;
        // The series in (ξ, η) becomes that of ȳ and y at ξ = u + v, η = i(v − u).
        let parts = DMatrix::from_fn(2 * functions, cartesian.ncols(), |row, term| {
            let power = Complex64::I.powi(monomials.term(term).powers[1] as i32);
            cartesian[(row % functions, term)] * if row < functions { power.re } else { power.im }
        });
        let to_complex = Matrix::new(1.0, -1.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0);
        let parts = substituted(monomials, &parts, highest, to_complex);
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

    /// What a rotation or a reflection of the density does to its moments.
    pub fn turn(&self, size: usize, rotation: &Matrix) -> SparseMatrix {
        let order = self.order(size);
        let reflects = rotation.determinant() < 0.0;
        let back = Complex64::new(rotation[(0, 0)], -rotation[(1, 0)]);
        let mut entries = Vec::with_capacity(2 * order + 1);
        for (nu, phase) in powers(back).take(order + 1).enumerate() {
            let pair = [(order + nu, phase), (order - nu, phase.conj())];
            for (row, phase) in pair.into_iter().take(if nu == 0 { 1 } else { 2 }) {
                let mirrored = (row, 2 * order - row, sign(nu) * phase);
                entries.push(if reflects { mirrored } else { (row, row, phase) });
            }
        }
        SparseMatrix { entries }
    }

    /// (i/4) Σ S_ν(point) moment_ν, as far as its terms matter.
    fn field(&self, size: usize, moments: &[Complex64], point: &Vector) -> Complex64 {
        let Disc { scale, bounds, .. } = &self.sizes[size];
        let distance = point.norm();
        let order = self.order(size);
        let shift = self.shift();
        let tolerance = self.pieces.precision.at(distance);
        let waves = scaled_hankel(self.wavenumber * distance, *scale).zip(powers(unit(point)));
        let mut sum = Complex64::ZERO;
        let mut previous = Complex64::ZERO;
        for (nu, (hankel, phase)) in waves.take(order + 1).enumerate() {
            let unshifted = if shift == 0 { hankel } else { previous };
            if nu > shift && bounds[nu - shift] * unshifted.l1_norm() <= tolerance {
                break;
            }
            let mirrored = if nu == 0 { 0.0 } else { sign(nu) } * moments[order - nu];
            sum += hankel * (phase * moments[order + nu] + phase.conj() * mirrored);
            previous = hankel;
        }
        Complex64::new(0.0, 0.25) * sum
    }

    /// The factor of each moment in e^{−ik x̂·y} = Σ (−i)^ν e^{iν arg x̂} R_ν(y).
    pub fn far_field_factors(order: usize, scale: f64, direction: &Vector) -> Vec<Complex64> {
        let step = -Complex64::I * unit(direction) * scale;
        let mut factors = vec![Complex64::ONE; 2 * order + 1];
        for (nu, factor) in powers(step).take(order + 1).enumerate() {
            factors[order + nu] = factor;
            factors[order - nu] = factor.conj();
        }
        factors
    }
}

impl Expansions for Cylindrical {
    fn pieces(&self) -> &Pieces {
        &self.pieces
    }

    fn add_size(&mut self, radius: f64) -> Option<(usize, f64)> {
        let radius = ((RADII_PER_OCTAVE * radius.log2()).ceil() / RADII_PER_OCTAVE).exp2();
        let mut of_groups = self.pieces.len()..self.sizes.len();
        let size = of_groups.find(|&size| self.sizes[size].radius == radius).unwrap_or_else(|| {
            self.sizes.push(self.disc(radius));
            self.sizes.len() - 1
        });
        Some((size, radius))
    }

    fn len(&self, size: usize) -> usize {
        if self.order(size) > self.highest_order { 0 } else { 2 * self.order(size) + 1 }
    }

    fn of_element(&self, piece: usize) -> DMatrix<Complex64> {
        self.elements[&piece].clone()
    }

    /// R_ν(c + y) = Σ_μ R_{ν−μ}(c) R_μ(y)
    fn translation(
        &self,
        child: usize,
        parent: usize,
        turn: &Matrix,
        offset: &Vector,
    ) -> DMatrix<Complex64> {
        let [inner, outer] = [child, parent].map(|size| self.order(size));
        let scale = self.scale(parent);
        let bessels = scaled_bessel(self.wavenumber * offset.norm(), scale, inner + outer);
        let waves: Vec<Complex64> =
            bessels.iter().zip(powers(unit(offset).conj())).map(|(j, phase)| j * phase).collect();
        let [scales, shrinks] = [scale, self.scale(child) / scale].map(|base| -> Vec<f64> {
            powers(base.into()).take(2 * (inner + outer) + 1).map(|power| power.re).collect()
        });
        let moved = |nu: i32, mu: i32| {
            let step = nu.abs_diff(mu) as usize;
            let wave = if nu < mu { sign(step) * waves[step].conj() } else { waves[step] };
            let [nu, mu] = [nu, mu].map(|index| index.unsigned_abs() as usize);
            wave * (scales[step + mu - nu] * shrinks[mu])
        };
        let mut matrix = DMatrix::zeros(2 * outer + 1, 2 * inner + 1);
        for (turned, column, phase) in self.turn(child, turn).entries {
            for (nu, entry) in (-(outer as i32)..).zip(matrix.column_mut(column).iter_mut()) {
                *entry = phase * moved(nu, turned as i32 - inner as i32);
            }
        }
        matrix
    }

    /// For a direction a, taken as a complex number, a·∇R_ν = (k/2)(ā R_{ν−1} − a R_{ν+1}).
    fn derivative(&self, size: usize, direction: &Vector) -> SparseMatrix {
        let order = self.order(size);
        let scale = self.scale(size);
        let a = Complex64::new(direction.x, direction.y);
        let half = Complex64::new(0.0, 0.5);
        let neighbours = |lower: usize| {
            let ratio = if lower < order { scale } else { scale.recip() };
            [(lower + 1, lower, half * a.conj() * ratio), (lower, lower + 1, -half * a / ratio)]
        };
        SparseMatrix { entries: (0..2 * order).flat_map(neighbours).collect() }
    }

    fn add_fields(
        &self,
        size: usize,
        moments: &[Complex64],
        points: &[(usize, Vector)],
        sums: &mut [Complex64],
    ) -> Vec<usize> {
        let lists = moments.chunks(self.len(size));
        let mut too_near = Vec::new();
        for (number, point) in points {
            if point.norm() < REACH * self.sizes[size].radius {
                too_near.push(*number);
                continue;
            }
            let sums = sums[number * lists.len()..].iter_mut();
            sums.zip(lists.clone()).for_each(|(sum, list)| *sum += self.field(size, list, point));
        }
        too_near
    }
}
