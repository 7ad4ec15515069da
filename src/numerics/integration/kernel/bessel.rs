//! Bessel and Hankel functions of many orders, scaled so that small arguments do not overflow.

use num_complex::Complex64;

use super::hankel::hankel;

/// H_ν⁽¹⁾(x) s^ν for ν = 0, 1, …, by upward recurrence.
pub fn scaled_hankel(x: f64, s: f64) -> impl Iterator<Item = Complex64> {
    let [mut current, mut next] = hankel(x);
    next *= s;
    let step = 2.0 * s / x;
    let mut factor = 0.0;
    std::iter::repeat_with(move || {
        factor += step;
        let after = factor * next - s * s * current;
        std::mem::replace(&mut current, std::mem::replace(&mut next, after))
    })
}

/// J_ν(x) / s^ν for ν up to `order`. Their ratios come from downward recurrence, which is stable.
pub fn scaled_bessel(x: f64, s: f64, order: usize) -> Vec<f64> {
    let start = order.max(x as usize) + 20 + (8.0 * x.cbrt()) as usize;
    let mut values = vec![0.0; start + 2];
    for nu in (1..=start).rev() {
        values[nu] = (x / s) / (2.0 * nu as f64 - x * s * values[nu + 1]);
    }
    // J₀ and J₁ never vanish together, so start from the larger.
    let j0 = libm::j0(x);
    let j1 = libm::j1(x);
    values[1] = if j0.abs() > j1.abs() { j0 * values[1] } else { j1 / s };
    values[0] = j0;
    for nu in 2..=order {
        values[nu] *= values[nu - 1];
    }
    values.truncate(order + 1);
    values
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn recurrences_agree_with_direct_evaluation() {
        for (x, s) in [(1e-3, 1e-3), (0.7, 0.9), (2.404_825_557_695_773, 1.0), (80.0, 1.0)] {
            let bessel = scaled_bessel(x, s, 30);
            for (nu, (j, h)) in (0..).zip(bessel.iter().zip(scaled_hankel(x, s))) {
                let exact = Complex64::new(libm::jn(nu, x), libm::yn(nu, x));
                assert!((j * s.powi(nu) - exact.re).abs() <= 1e-12 * exact.re.abs(), "J_{nu}({x})");
                assert!((h / s.powi(nu) - exact).norm() < 1e-12 * exact.norm(), "H_{nu}({x})");
            }
        }
    }
}
