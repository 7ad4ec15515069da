//! H₀⁽¹⁾ and H₁⁽¹⁾, several times faster than from their four real parts.
//!
//! Small arguments go to `libm`, middling ones to tabulated Taylor polynomials, and large ones to
//! Hankel's expansion (DLMF 10.17.5).

use std::f64::consts::{FRAC_1_SQRT_2, PI};
use std::sync::LazyLock;

use num_complex::Complex64;

/// In this range, the Taylor polynomial about the nearest of some evenly spaced points is used.
const TABULATED: [f64; 2] = [1.0, 64.0];
const POINTS_PER_UNIT: f64 = 16.0;
const TERMS: usize = 11;

/// The coefficients of H₀ about each point, from Bessel's equation x y″ + y′ + x y = 0.
static POLYNOMIALS: LazyLock<Vec<[Complex64; TERMS]>> = LazyLock::new(|| {
    let polynomial = |point: usize| {
        let x = TABULATED[0] + point as f64 / POINTS_PER_UNIT;
        let mut c = [Complex64::ZERO; TERMS];
        (c[0], c[1]) = (from_libm(0, x), -from_libm(1, x));
        for j in 0..TERMS - 2 {
            let before = if j == 0 { Complex64::ZERO } else { c[j - 1] };
            let n = (j + 1) as f64;
            c[j + 2] = -(n * n * c[j + 1] + x * c[j] + before) / (x * n * (n + 1.0));
        }
        c
    };
    (0..=((TABULATED[1] - TABULATED[0]) * POINTS_PER_UNIT) as usize).map(polynomial).collect()
});

fn from_libm(order: i32, x: f64) -> Complex64 {
    Complex64::new(libm::jn(order, x), libm::yn(order, x))
}

/// H₀ if `N` is 1, and H₁ too if it is 2.
#[inline]
pub fn hankel<const N: usize>(x: f64) -> [Complex64; N] {
    if x > TABULATED[1] {
        return asymptotically(x);
    }
    if x < TABULATED[0] || x.is_nan() {
        return std::array::from_fn(|order| from_libm(order as i32, x));
    }
    let point = ((x - TABULATED[0]) * POINTS_PER_UNIT + 0.5) as u32;
    let step = x - (TABULATED[0] + f64::from(point) / POINTS_PER_UNIT);
    let mut value = Complex64::ZERO;
    let mut slope = Complex64::ZERO;
    for coefficient in POLYNOMIALS[point as usize].iter().rev() {
        (value, slope) = (step * value + coefficient, step * slope + value);
    }
    std::array::from_fn(|order| [value, -slope][order])
}

/// Hankel's expansion, √(2/πx) e^{i(x − νπ/2 − π/4)} Σ aⱼ(ν) (i/x)^j.
fn asymptotically<const N: usize>(x: f64) -> [Complex64; N] {
    let wave = Complex64::from_polar((2.0 / (PI * x)).sqrt(), x);
    let step = x.recip();
    std::array::from_fn(|order| {
        let sum = (1..=TERMS).rev().fold(Complex64::ONE, |rest, j| {
            let ratio = ((4 * order) as f64 - ((2 * j - 1).pow(2)) as f64) / (8 * j) as f64;
            1.0 + Complex64::new(-rest.im, rest.re) * (ratio * step)
        });
        wave * sum * Complex64::new([FRAC_1_SQRT_2, -FRAC_1_SQRT_2][order], -FRAC_1_SQRT_2)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_agrees_with_direct_evaluation() {
        let sweep = (0..20_000).map(|i| 0.5 * 1.0004f64.powi(i));
        for x in sweep.chain(TABULATED) {
            for (order, value) in (0..).zip(hankel::<2>(x)) {
                assert!((value / from_libm(order, x) - 1.0).norm() < 5e-15, "H_{order}({x})");
            }
        }
    }
}
