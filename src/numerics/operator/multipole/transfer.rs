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
/// Smaller weights are dropped: their terms are nothing, and subnormal numbers are slow.
const LEAST_WEIGHT: f64 = 1e-100;

pub struct Transfer {
    /// The target's, then the source's.
    pub sizes: [usize; 2],
    pub orders: [usize; 2],
    /// From the source to the target.
    pub offset: Vector,
}

/// The weights for each two kinds of cell. A kind is a scale and an order.
#[derive(Default)]
pub struct Transfers {
    weights: FxHashMap<[(u64, usize); 2], Weights>,
}

/// What is left of the scales s and t: s^|μ| t^|ν| / max(s, t)^|μ+ν|, with a row for each ν.
struct Weights {
    values: Vec<f64>,
    /// From one row to the next; 0 if all are alike.
    stride: usize,
}

/// The S_n(d) of one transfer, with real and imaginary parts apart.
#[derive(Default)]
pub struct Scratch([Vec<f64>; 2]);

fn kinds(expansions: &Cylindrical, sizes: [usize; 2]) -> [(u64, usize); 2] {
    sizes.map(|size| (expansions.scale(size).to_bits(), expansions.order(size)))
}

impl Weights {
    fn new([s, t]: [f64; 2], [inner, outer]: [i32; 2]) -> Self {
        let columns = -inner..=inner + LANES as i32;
        let width = columns.clone().count();
        if s.min(t) == 1.0 {
            return Self { values: vec![1.0; width], stride: 0 };
        }
        let larger = s.max(t);
        let weight = |mu: i32, nu: i32| {
            let weight = (s / larger).powi(mu.abs())
                * (t / larger).powi(nu.abs())
                * larger.powi(mu.abs() + nu.abs() - (mu + nu).abs());
            if weight < LEAST_WEIGHT { 0.0 } else { weight }
        };
        let row = |nu: i32| columns.clone().map(move |mu| weight(mu, nu));
        Self { values: (-outer..=outer).flat_map(row).collect(), stride: width }
    }
}

impl Transfers {
    /// Gets ready for transfers to the first size from the second.
    pub fn prepare(&mut self, expansions: &Cylindrical, sizes: [usize; 2]) {
        self.weights.entry(kinds(expansions, sizes)).or_insert_with(|| {
            let scales = sizes.map(|size| expansions.scale(size));
            Weights::new(scales, sizes.map(|size| expansions.order(size) as i32))
        });
    }

    /// Adds the terms up to the transfer's orders to `local`.
    pub fn add(
        &self,
        expansions: &Cylindrical,
        transfer: &Transfer,
        moments: &[Complex64],
        local: &mut [Complex64],
        scratch: &mut Scratch,
    ) {
        let Transfer { sizes, orders: [inner, outer], offset } = *transfer;
        let middle = inner + outer;
        let scale = expansions.scale(sizes[0]).max(expansions.scale(sizes[1]));
        let [re, im] = &mut scratch.0;
        re.resize(2 * middle + 1 + LANES, 0.0);
        im.resize(re.len(), 0.0);
        let waves =
            scaled_hankel(expansions.wavenumber * offset.norm(), scale).zip(powers(unit(&offset)));
        for (n, (hankel, phase)) in waves.enumerate().take(middle + 1) {
            let up = hankel * phase;
            let down = sign(n) * hankel * phase.conj();
            (re[middle + n], im[middle + n]) = (up.re, up.im);
            (re[middle - n], im[middle - n]) = (down.re, down.im);
        }
        let first_row = moments.len() / 2 - outer;
        let first_column = local.len() / 2 - inner;
        let Weights { values, stride } = &self.weights[&kinds(expansions, sizes)];
        correlate(
            &scratch.0,
            &values[first_row * stride + first_column..],
            *stride,
            &moments[first_row..][..2 * outer + 1],
            &mut local[first_column..][..2 * inner + 1],
        );
    }
}

/// local_μ += (i/4) (−1)^μ Σ_ν weight_{νμ} S_{μ+ν} moment_ν, for [`LANES`] values of μ at a time.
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
        let [mut sum_re, mut sum_im] = [[0.0; LANES]; 2];
        let to_re = S::as_mut_simd_f64s(&mut sum_re).0;
        let to_im = S::as_mut_simd_f64s(&mut sum_im).0;
        for (nu, moment) in moments.iter().enumerate() {
            let re = lanes(&waves[0], start + nu);
            let im = lanes(&waves[1], start + nu);
            let weights = lanes(weights, nu * stride + start);
            let x = simd.splat_f64s(moment.re);
            let y = simd.splat_f64s(moment.im);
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
