//! The discrete Fourier transforms of lengths 2 to 5, of which the longer ones are made.

use std::f64::consts::TAU;

use pulp::Simd;

use super::lanes::Wide;

/// Xₖ = Σ xⱼ e^{−2πijk/n}, in place.
#[inline(always)]
pub fn butterfly<S: Simd>(x: &mut [Wide<S>]) {
    match *x {
        [a, b] => x.copy_from_slice(&[a + b, a - b]),
        [a, b, c] => {
            let [x1, x2] = a.plus_scaled(-0.5, b + c).minus_plus_i((b - c) * (TAU / 3.0).sin());
            x.copy_from_slice(&[a + (b + c), x1, x2]);
        }
        [a, b, c, d] => {
            let [x1, x3] = (a - c).minus_plus_i(b - d);
            x.copy_from_slice(&[(a + c) + (b + d), x1, (a + c) - (b + d), x3]);
        }
        [a, b, c, d, e] => {
            let (sin, cos) = (TAU / 5.0).sin_cos();
            let (sin2, cos2) = (TAU / 2.5).sin_cos();
            let [x1, x4] = (a.plus_scaled(cos, b + e).plus_scaled(cos2, c + d))
                .minus_plus_i(((b - e) * sin).plus_scaled(sin2, c - d));
            let [x2, x3] = (a.plus_scaled(cos2, b + e).plus_scaled(cos, c + d))
                .minus_plus_i(((b - e) * sin2).plus_scaled(-sin, c - d));
            x.copy_from_slice(&[a + (b + e) + (c + d), x1, x2, x3, x4]);
        }
        _ => {}
    }
}
