//! Numbers as the terminal shows them.

use std::ops::Range;

use num_complex::Complex64;

/// The sizes that are written without an exponent.
const PLAIN: Range<f64> = 1e-3..1e7;
/// A coordinate below this fraction of the size of its surroundings is a rounded 0.
const ROUNDED_ZERO: f64 = 1e-14;

/// To `digits` significant digits, without trailing zeros.
pub fn real(number: f64, digits: usize) -> String {
    let rounded: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    let is_plain = rounded == 0.0 || PLAIN.contains(&rounded.abs());
    if is_plain { (rounded + 0.0).to_string() } else { format!("{rounded:e}") }
}

pub fn complex(z: Complex64, digits: usize) -> String {
    if z.im == 0.0 {
        return real(z.re, digits);
    }
    let sign = if z.im < 0.0 { '-' } else { '+' };
    format!("{}{sign}{}i", real(z.re, digits), real(z.im.abs(), digits))
}

/// `size` is that of the scatterer, in the same unit.
pub fn point(coordinates: &[f64], size: f64, digits: usize) -> String {
    let zero = ROUNDED_ZERO * coordinates.iter().fold(size, |most, x| x.abs().max(most));
    let coordinate = |&x: &f64| real(if x.abs() < zero { 0.0 } else { x }, digits);
    format!("({})", coordinates.iter().map(coordinate).collect::<Vec<_>>().join(", "))
}
