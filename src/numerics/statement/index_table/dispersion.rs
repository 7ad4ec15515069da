//! The nine dispersion formulas of refractiveindex.info, as its "Dispersion formulas" numbers them.

use libm::pow;

/// How many coefficients each formula has. Those that a file leaves out are 0.
const COEFFICIENTS: [usize; 9] = [17, 17, 17, 17, 11, 11, 6, 4, 6];

/// n as a function of the wavelength λ in micrometres.
#[derive(Debug, PartialEq)]
pub struct Dispersion {
    number: usize,
    /// `c[i]` is the database's Cᵢ, so `c[0]` is not used.
    c: [f64; 18],
    /// The wavelengths between which it holds.
    pub range: [f64; 2],
}

impl Dispersion {
    pub fn new(number: usize, coefficients: &[f64], range: [f64; 2]) -> Result<Self, String> {
        let most = number.checked_sub(1).and_then(|index| COEFFICIENTS.get(index));
        let most = *most.ok_or(format!("there is no formula {number}; they run from 1 to 9"))?;
        let count = coefficients.len();
        if !(1..=most).contains(&count) {
            return Err(format!("formula {number} takes 1 to {most} coefficients, not {count}"));
        }
        if !(0.0 < range[0] && range[0] <= range[1]) {
            return Err("the range of its formula must be positive, and must rise".to_owned());
        }
        let mut c = [0.0; 18];
        c[1..=count].copy_from_slice(coefficients);
        Ok(Self { number, c, range })
    }

    /// It is not finite at a pole, or where the formula gives n² < 0.
    pub fn at(&self, wavelength: f64) -> f64 {
        let (c, square) = (&self.c, wavelength * wavelength);
        // A term whose factor Cᵢ is 0 is absent, even at its pole.
        let term = |i: usize, value: f64| if c[i] == 0.0 { 0.0 } else { c[i] * value };
        let sum = |first: usize, value: &dyn Fn(f64) -> f64| -> f64 {
            (first..17).step_by(2).map(|i| term(i, value(c[i + 1]))).sum()
        };
        let powers = |first: usize| sum(first, &|exponent| pow(wavelength, exponent));
        let resonance =
            |i: usize| term(i, pow(wavelength, c[i + 1]) / (square - pow(c[i + 2], c[i + 3])));
        match self.number {
            // Sellmeier's, with the wavelengths of the resonances, and with their squares.
            1 => (1.0 + c[1] + sum(2, &|pole| square / (square - pole * pole))).sqrt(),
            2 => (1.0 + c[1] + sum(2, &|pole| square / (square - pole))).sqrt(),
            3 => (c[1] + powers(2)).sqrt(),
            4 => (c[1] + resonance(2) + resonance(6) + powers(10)).sqrt(),
            // Cauchy's.
            5 => c[1] + powers(2),
            // For gases.
            6 => 1.0 + c[1] + sum(2, &|pole| 1.0 / (pole - 1.0 / square)),
            // Herzberger's.
            7 => {
                let pole = 1.0 / (square - 0.028);
                let polynomial = square * (c[4] + square * (c[5] + square * c[6]));
                c[1] + term(2, pole) + term(3, pole * pole) + polynomial
            }
            // It gives the Lorentz–Lorenz ratio (n² − 1)/(n² + 2).
            8 => {
                let ratio = c[1] + term(2, square / (square - c[3])) + c[4] * square;
                ((1.0 + 2.0 * ratio) / (1.0 - ratio)).sqrt()
            }
            _ => {
                let shift = wavelength - c[5];
                let line = term(4, shift / (shift * shift + c[6]));
                (c[1] + term(2, 1.0 / (square - c[3])) + line).sqrt()
            }
        }
    }
}
