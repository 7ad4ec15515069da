//! Numbers for reading: in messages, on the terminal, in figures and on pages.

use std::ops::Range;

use num_complex::Complex64;

/// The sizes that are written without an exponent.
const PLAIN: Range<f64> = 1e-3..1e7;
/// A coordinate below this fraction of the size of its surroundings is a rounding error of 0.
const ROUNDED_ZERO: f64 = 1e-14;

/// To `digits` significant digits, without trailing zeros.
pub fn rounded(number: f64, digits: usize) -> String {
    let number: f64 = format!("{number:.*e}", digits - 1).parse().unwrap_or(number);
    let is_plain = number == 0.0 || PLAIN.contains(&number.abs());
    // Adding 0 turns −0 into 0.
    if is_plain { (number + 0.0).to_string() } else { format!("{number:e}") }
}

/// Such as `0.311+2.289e-9i`, with `digits` significant digits in each part.
pub fn rounded_complex(number: Complex64, digits: usize) -> String {
    let real = rounded(number.re, digits);
    if number.im == 0.0 {
        return real;
    }
    let sign = if number.im < 0.0 { '-' } else { '+' };
    format!("{real}{sign}{}i", rounded(number.im.abs(), digits))
}

/// Such as `(0, 1.5)`. `size` is that of the point's surroundings, or 0 if it has none.
pub fn rounded_point(coordinates: &[f64], size: f64, digits: usize) -> String {
    let zero = ROUNDED_ZERO * coordinates.iter().fold(size, |most, x| x.abs().max(most));
    let coordinate = |&x: &f64| rounded(if x.abs() < zero { 0.0 } else { x }, digits);
    format!("({})", coordinates.iter().map(coordinate).collect::<Vec<_>>().join(", "))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_are_short_at_any_size() {
        let texts = [-0.0, 0.99996, 1234.5, 2.5e-4, 9999999.0].map(|number| rounded(number, 3));
        assert_eq!(texts, ["0", "1", "1230", "2.5e-4", "1e7"]);
        assert_eq!(rounded_complex(Complex64::new(0.3114, -2.289e-9), 3), "0.311-2.29e-9i");
        assert_eq!(rounded_point(&[6e-17, 1.0], 0.0, 3), "(0, 1)");
    }
}
