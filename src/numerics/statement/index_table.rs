//! A refractive index n + iκ that is tabulated against the wavelength in vacuum.

use num_complex::Complex64;

use super::unit::LengthUnit;
use crate::numerics::formula::real_text;

/// A wavelength this close to one of the table's, relatively, is that one in another unit.
const ROUNDING: f64 = 1e-13;

#[derive(Debug, PartialEq)]
pub struct IndexTable {
    unit: LengthUnit,
    /// Pairs of a wavelength and n, from the shortest wavelength up.
    real: Vec<[f64; 2]>,
    /// Likewise for κ. It is empty if nothing is absorbed.
    imaginary: Vec<[f64; 2]>,
}

impl IndexTable {
    pub fn new(
        unit: LengthUnit,
        real: Vec<[f64; 2]>,
        imaginary: Vec<[f64; 2]>,
    ) -> Result<Self, String> {
        if real.is_empty() {
            return Err("it has no values of n".to_owned());
        }
        let is_good = |row: &&[f64; 2]| row[0] > 0.0 && row.iter().all(|x| x.is_finite());
        match real.iter().chain(&imaginary).find(|row| !is_good(row)) {
            Some([wavelength, value]) => Err(format!(
                "it has {value} at the wavelength {wavelength}; wavelengths must be positive, and \
                 values finite"
            )),
            None => Ok(Self { unit, real, imaginary }),
        }
    }

    /// n is linear between rows. So is the logarithm of κ, which spans many decades.
    pub fn at(&self, wavelength: f64, unit: LengthUnit) -> Result<Complex64, String> {
        let own = unit.convert(wavelength, self.unit);
        let linear = |a: f64, b: f64, part: f64| a + (b - a) * part;
        let geometric = |a: f64, b: f64, part: f64| match a > 0.0 && b > 0.0 {
            true => a * libm::pow(b / a, part),
            false => linear(a, b, part),
        };
        let n = interpolated(&self.real, own, linear);
        let kappa = interpolated(&self.imaginary, own, geometric);
        match n.zip(kappa.or(self.imaginary.is_empty().then_some(0.0))) {
            Some((n, kappa)) if n >= 0.0 && kappa >= 0.0 => Ok(Complex64::new(n, kappa)),
            Some((n, kappa)) => Err(format!(
                "at the wavelength {} the table has n = {} and κ = {}, but neither may be negative: \
                 the index is n + iκ, and κ > 0 absorbs",
                short(wavelength),
                short(n),
                short(kappa)
            )),
            None => {
                let [from, to] = self.range().map(|end| short(self.unit.convert(end, unit)));
                let (wavelength, unit) = (short(wavelength), unit.name());
                Err(format!(
                    "the wavelength {wavelength} {unit} is outside the table, which runs from \
                     {from} to {to} {unit}"
                ))
            }
        }
    }

    /// Where it has both n and κ.
    fn range(&self) -> [f64; 2] {
        let curves = [&self.real, &self.imaginary].into_iter();
        let ends = curves.filter_map(|curve| curve.first().zip(curve.last()));
        ends.fold([0.0, f64::MAX], |[from, to], (first, last)| {
            [first[0].max(from), last[0].min(to)]
        })
    }
}

fn interpolated(
    curve: &[[f64; 2]],
    at: f64,
    between: impl Fn(f64, f64, f64) -> f64,
) -> Option<f64> {
    let next = curve.partition_point(|row| row[0] < at * (1.0 - ROUNDING));
    let [to, last] = *curve.get(next)?;
    if to <= at * (1.0 + ROUNDING) {
        return Some(last);
    }
    let [from, first] = curve[next.checked_sub(1)?];
    Some(between(first, last, (at - from) / (to - from)))
}

/// To seven digits.
fn short(number: f64) -> String {
    real_text(format!("{number:.6e}").parse().unwrap_or(number))
}
