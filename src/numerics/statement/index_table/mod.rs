//! A refractive index n + iκ that depends on the wavelength in vacuum.

mod dispersion;

use num_complex::Complex64;

use self::dispersion::Dispersion;
use super::unit::LengthUnit;
use crate::numerics::digits::rounded;

/// A wavelength this close to one of the table's, relatively, is that one in another unit.
const ROUNDING: f64 = 1e-13;

/// Pairs of a wavelength and a value, from the shortest wavelength up.
type TabulatedValues = Vec<[f64; 2]>;

#[derive(Debug, PartialEq)]
pub struct IndexTable {
    unit: LengthUnit,
    real: RealPart,
    /// It is empty if nothing is absorbed.
    imaginary: TabulatedValues,
}

#[derive(Debug, PartialEq)]
enum RealPart {
    Tabulated(TabulatedValues),
    Formula(Dispersion),
}

impl IndexTable {
    pub fn new(
        unit: LengthUnit,
        real: TabulatedValues,
        imaginary: TabulatedValues,
    ) -> Result<Self, String> {
        if real.is_empty() {
            return Err("it has no values of n".to_owned());
        }
        Self { unit, real: RealPart::Tabulated(checked(real)?), imaginary: checked(imaginary)? }
            .overlapping()
    }

    /// n is given by a formula of refractiveindex.info, and all wavelengths are in micrometres.
    pub fn of_formula(
        number: usize,
        coefficients: &[f64],
        range: [f64; 2],
        imaginary: TabulatedValues,
    ) -> Result<Self, String> {
        let real = RealPart::Formula(Dispersion::new(number, coefficients, range)?);
        Self { unit: LengthUnit::Micrometre, real, imaginary: checked(imaginary)? }.overlapping()
    }

    /// Refuses a table that has no wavelength with both n and κ.
    fn overlapping(self) -> Result<Self, String> {
        match self.range() {
            [from, to] if from <= to * (1.0 + ROUNDING) => Ok(self),
            _ => Err("its n and its κ have no wavelength in common".to_owned()),
        }
    }

    /// n is linear between rows. So is the logarithm of κ, which spans many decades.
    pub fn at(&self, wavelength: f64, unit: LengthUnit) -> Result<Complex64, String> {
        let in_table = unit.convert(wavelength, self.unit);
        let linear = |a: f64, b: f64, part: f64| a + (b - a) * part;
        let geometric = |a: f64, b: f64, part: f64| match a > 0.0 && b > 0.0 {
            true => a * libm::pow(b / a, part),
            false => linear(a, b, part),
        };
        let n = match &self.real {
            RealPart::Tabulated(rows) => interpolated(rows, in_table, linear),
            RealPart::Formula(formula) => {
                let [from, to] = formula.range;
                let range = from * (1.0 - ROUNDING)..=to * (1.0 + ROUNDING);
                range.contains(&in_table).then(|| formula.at(in_table))
            }
        };
        let kappa = interpolated(&self.imaginary, in_table, geometric);
        match n.zip(kappa.or(self.imaginary.is_empty().then_some(0.0))) {
            Some((n, kappa)) if !(n + kappa).is_finite() => Err(format!(
                "at the wavelength {} the table gives no finite, real n and κ",
                short(wavelength)
            )),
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
        let ends = |rows: &TabulatedValues| match rows.first().zip(rows.last()) {
            Some((first, last)) => [first[0], last[0]],
            None => [0.0, f64::MAX],
        };
        let real = match &self.real {
            RealPart::Tabulated(rows) => ends(rows),
            RealPart::Formula(formula) => formula.range,
        };
        let imaginary = ends(&self.imaginary);
        [real[0].max(imaginary[0]), real[1].min(imaginary[1])]
    }
}

fn checked(rows: TabulatedValues) -> Result<TabulatedValues, String> {
    match rows.iter().find(|row| !(row[0] > 0.0 && row.iter().all(|x| x.is_finite()))) {
        Some(&[wavelength, value]) => Err(format!(
            "it has {} at the wavelength {}; wavelengths must be positive, and values finite",
            short(value),
            short(wavelength)
        )),
        None => Ok(rows),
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

fn short(number: f64) -> String {
    rounded(number, 7)
}
