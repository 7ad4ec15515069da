//! Turns the moments of one cell into a local expansion about another, well away from it.
//!
//! For x and y about centres d apart, Φ = (i/4) Σ (−1)^μ R_μ(x) S_{μ+ν}(d) R_ν(y).

use num_complex::Complex64;
use pulp::{Arch, Simd, with_simd};
use rustc_hash::FxHashMap;

use super::cylindrical::{Cylindrical, powers, sign, unit};
use crate::numerics::geometry::Vector;
use crate::numerics::integration::scaled_hankel;

/// Terms summed together, to fill a vector register.
const LANES: usize = 8;

/// What is left of the scales, s^|μ| t^|ν| / max(s, t)^|μ+ν|, for each two kinds of piece.
#[derive(Default)]
pub struct Transfers {
    weights: FxHashMap<[(u64, usize); 2], Vec<f64>>,
}

/// Real and imaginary parts apart.
#[derive(Default)]
pub struct Scratch([Vec<f64>; 2]);

/// The scale and the order of each.
fn kinds(expansions: &Cylindrical, pieces: [usize; 2]) -> [(u64, usize); 2] {
    pieces.map(|id| (expansions.scale(id).to_bits(), expansions.order(id)))
}

impl Transfers {
    /// Gets ready for transfers to the first piece from the second.
    pub fn prepare(&mut self, expansions: &Cylindrical, pieces: [usize; 2]) {
        self.weights.entry(kinds(expansions, pieces)).or_insert_with(|| {
            let ([s, t], [inner, outer]) = (
                pieces.map(|id| expansions.scale(id)),
                pieces.map(|id| expansions.order(id) as i32),
            );
            let larger = s.max(t);
            let weight = |mu: i32, nu: i32| {
                let weight = (s / larger).powi(mu.abs())
                    * (t / larger).powi(nu.abs())
                    * larger.powi(mu.abs() + nu.abs() - (mu + nu).abs());
                // Subnormal numbers are slow, and these terms are nothing.
                if weight < 1e-100 { 0.0 } else { weight }
            };
            (-outer..=outer)
                .flat_map(|nu| (-inner..=inner + LANES as i32).map(move |mu| weight(mu, nu)))
                .collect()
        });
    }

    /// Adds to `local` the terms up to `orders`. `offset` is from the source to the target.
    pub fn add(
        &self,
        expansions: &Cylindrical,
        transfer: &Transfer,
        moments: &[Complex64],
        local: &mut [Complex64],
        scratch: &mut Scratch,
    ) {
        let Transfer { pieces, orders: [inner, outer], offset } = *transfer;
        let (middle, scale) =
            (inner + outer, expansions.scale(pieces[0]).max(expansions.scale(pieces[1])));
        let [re, im] = &mut scratch.0;
        re.resize(2 * middle + 1 + LANES, 0.0);
        im.resize(re.len(), 0.0);
        let waves =
            scaled_hankel(expansions.wavenumber * offset.norm(), scale).zip(powers(unit(&offset)));
        for (n, (hankel, phase)) in waves.enumerate().take(middle + 1) {
            let (up, down) = (hankel * phase, sign(n) * hankel * phase.conj());
            (re[middle + n], im[middle + n], re[middle - n], im[middle - n]) =
                (up.re, up.im, down.re, down.im);
        }
        let (stride, first_row, first_column) =
            (local.len() + LANES, moments.len() / 2 - outer, local.len() / 2 - inner);
        let weights =
            &self.weights[&kinds(expansions, pieces)][first_row * stride + first_column..];
        let (moments, local) =
            (&moments[first_row..][..2 * outer + 1], &mut local[first_column..][..2 * inner + 1]);
        correlate(&scratch.0, weights, stride, moments, local);
    }
}

pub struct Transfer {
    /// The target's, then the source's.
    pub pieces: [usize; 2],
    pub orders: [usize; 2],
    pub offset: Vector,
}

#[with_simd(correlate = Arch::new())]
#[inline(always)]
fn correlate_with<'a, S: Simd>(
    simd: S,
    waves: &'a [Vec<f64>; 2],
    weights: &'a [f64],
    stride: usize,
    moments: &'a [Complex64],
    local: &'a mut [Complex64],
) {
    let order = local.len() / 2;
    let lanes = |values: &'a [f64], start: usize| S::as_simd_f64s(&values[start..][..LANES]).0;
    for (index, chunk) in local.chunks_mut(LANES).enumerate() {
        let start = index * LANES;
        let (mut sum_re, mut sum_im) = ([0.0; LANES], [0.0; LANES]);
        let (to_re, to_im) =
            (S::as_mut_simd_f64s(&mut sum_re).0, S::as_mut_simd_f64s(&mut sum_im).0);
        for (nu, moment) in moments.iter().enumerate() {
            let (re, im) = (lanes(&waves[0], start + nu), lanes(&waves[1], start + nu));
            let weights = lanes(weights, nu * stride + start);
            let (x, y) = (simd.splat_f64s(moment.re), simd.splat_f64s(moment.im));
            for i in 0..to_re.len() {
                let real = simd.mul_add_e_f64s(re[i], x, simd.neg_f64s(simd.mul_f64s(im[i], y)));
                let imaginary = simd.mul_add_e_f64s(re[i], y, simd.mul_f64s(im[i], x));
                to_re[i] = simd.mul_add_e_f64s(weights[i], real, to_re[i]);
                to_im[i] = simd.mul_add_e_f64s(weights[i], imaginary, to_im[i]);
            }
        }
        for (i, term) in chunk.iter_mut().enumerate() {
            *term += 0.25 * sign(start + i + order) * Complex64::new(-sum_im[i], sum_re[i]);
        }
    }
}
