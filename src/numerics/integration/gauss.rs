//! Gauss–Legendre rules on the interval from −1 to 1.

use std::f64::consts::PI;
use std::sync::OnceLock;

/// The most nodes that [`gauss_rule`] may be asked for.
const MOST_KEPT: usize = 64;

/// The nodes in rising order, with weights that sum to 2. Newton's method finds the zeros of Pₙ.
pub fn gauss_legendre(count: usize) -> Vec<(f64, f64)> {
    let n = count as f64;
    let value_and_slope = |x: f64| {
        let next = |[lower, value]: [f64; 2], j: usize| {
            [value, ((2 * j + 1) as f64 * x * value - j as f64 * lower) / (j + 1) as f64]
        };
        let [lower, value] = (0..count).fold([0.0, 1.0], next);
        (value, n * (lower - x * value) / (1.0 - x * x))
    };
    let node = |index: usize| {
        let mut x = -libm::cos(PI * (index as f64 + 0.75) / (n + 0.5));
        for _ in 0..5 {
            let (value, slope) = value_and_slope(x);
            x -= value / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * value_and_slope(x).1.powi(2)))
    };
    (0..count).map(node).collect()
}

/// The same nodes with weights that sum to 1, so that the rule gives a mean. Each is made once.
pub fn gauss_rule(count: usize) -> &'static [(f64, f64)] {
    static RULES: [OnceLock<Vec<(f64, f64)>>; MOST_KEPT + 1] =
        [const { OnceLock::new() }; MOST_KEPT + 1];
    RULES[count].get_or_init(|| {
        gauss_legendre(count).into_iter().map(|(node, weight)| (node, weight / 2.0)).collect()
    })
}
