//! From columns of any known quantity to n and κ against the wavelength.

use std::f64::consts::PI;

use super::meaning::{ColumnContent, Meaning, Role};
use super::unit::SpectralUnit;
use crate::files::table::{CellPair, DataRow, DecimalMark, is_missing, read_points};
use crate::files::text::on_line;
use crate::numerics::statement::{IndexTable, LengthUnit};

/// Pairs of a wavelength and a value.
pub type Spectrum = Vec<[f64; 2]>;

/// A column of values, with the column that says at which wavelengths they are.
pub struct ColumnPair<'a> {
    pub rows: &'a [DataRow],
    /// The positions of the wavelengths and of the values.
    pub positions: [usize; 2],
    pub unit: SpectralUnit,
    pub meaning: Meaning,
}

/// The unit that the file states, or else the one that the user gives, or else that of the format.
pub fn unit_of(
    stated: Option<SpectralUnit>,
    given: Option<SpectralUnit>,
    usual: Option<SpectralUnit>,
) -> Result<SpectralUnit, String> {
    // A unit of length says nothing against a table of energies.
    if let Some((stated, given)) = stated.zip(given)
        && stated != given
        && (stated.is_length() || !given.is_length())
    {
        let [stated, given] = [stated, given].map(SpectralUnit::name);
        return Err(format!("its rows are in {stated}, but `unit` says {given}; remove `unit`"));
    }
    stated.or(given).or(usual).ok_or_else(|| {
        "it does not say in which unit its wavelengths are; add one, as in \
         `Table(file: …, unit: \"um\")`"
            .to_owned()
    })
}

pub fn index_of(
    real: &ColumnPair,
    imaginary: Option<&ColumnPair>,
    point_may_group: bool,
    decimal: Option<DecimalMark>,
) -> Result<IndexTable, String> {
    let real_rows = real.filled_rows()?;
    let imaginary_rows = imaginary.map(ColumnPair::filled_rows).transpose()?.unwrap_or_default();
    // No n is in the thousands, so a mark in one is the decimal mark.
    let is_index = real.meaning.content.role() == Some(Role::N);
    let mark_of_n =
        || real_rows.iter().filter(|_| is_index).find_map(|row| only_mark(row.cells[1]));
    let rows = [&real_rows[..], &imaginary_rows].concat();
    let points = read_points(&rows, point_may_group, decimal.or_else(mark_of_n))?;
    let (first, second) = points.split_at(real_rows.len());

    let unit = real.unit.length_unit();
    let mut n = real.curve(first, &real_rows, unit)?;
    let kappa = imaginary.map(|series| series.curve(second, &imaginary_rows, unit));
    let mut kappa = kappa.transpose()?.unwrap_or_default();
    if !is_index {
        let is_tangent = imaginary.is_some_and(|s| s.meaning.content == ColumnContent::LossTangent);
        (n, kappa) = square_roots(&n, &kappa, is_tangent)?;
    }
    IndexTable::new(unit, n, kappa)
}

fn only_mark(cell: &str) -> Option<DecimalMark> {
    match (cell.contains('.'), cell.contains(',')) {
        (true, false) => Some(DecimalMark::Point),
        (false, true) => Some(DecimalMark::Comma),
        _ => None,
    }
}

impl ColumnPair<'_> {
    /// The rows that are not empty in these columns: of two grids side by side, one may end first.
    fn filled_rows(&self) -> Result<Vec<CellPair<'_>>, String> {
        let rows = self.rows.iter().map(|row| row.pair(self.positions));
        let rows: Vec<_> = rows.filter(|row| !row.cells.into_iter().all(is_missing)).collect();
        if rows.iter().all(|row| is_missing(row.cells[1])) {
            return Err(format!(
                "its column {} is empty; fill it, or add `k: 0` if nothing is absorbed",
                self.positions[1] + 1
            ));
        }
        match rows.iter().find(|row| row.has_gap()) {
            Some(row) => Err(on_line(row.line, "a value is missing; fill it, or remove the row")),
            None => Ok(rows),
        }
    }

    /// n, κ, ε′, ε″ or tan δ, from the shortest wavelength up.
    fn curve(
        &self,
        points: &[[f64; 2]],
        rows: &[CellPair],
        unit: LengthUnit,
    ) -> Result<Spectrum, String> {
        // Rows that turn back are two tables, as for two temperatures, and must not be mixed.
        let mut steps = points.windows(2).map(|pair| pair[1][0] - pair[0][0]);
        let sense = steps.clone().find(|step| *step != 0.0).map_or(1.0, f64::signum);
        if let Some(row) = steps.position(|step| step * sense < 0.0) {
            let cause = "the wavelengths turn back; sort them, or keep one table";
            return Err(on_line(rows[row + 1].line, cause));
        }
        // A computed spectrum often starts at zero frequency, which has no wavelength.
        let points = points.iter().filter(|[at, _]| *at != 0.0 || self.unit.is_length());
        let curve = points.map(|&[at, value]| {
            let wavelength = self.unit.length_unit().convert(self.unit.wavelength(at), unit);
            Ok([wavelength, self.converted(value, wavelength, unit)?])
        });
        let mut curve = curve.collect::<Result<Spectrum, String>>()?;
        if (sense < 0.0) == self.unit.is_length() {
            curve.reverse();
        }
        Ok(curve)
    }

    fn converted(&self, value: f64, wavelength: f64, unit: LengthUnit) -> Result<f64, String> {
        Ok(match self.meaning.content {
            ColumnContent::NMinusOne | ColumnContent::Eps1MinusOne => 1.0 + value,
            ColumnContent::Delta => 1.0 - value,
            ColumnContent::Absorption => {
                let per = self.meaning.per.ok_or(
                    "the unit of its absorption coefficient is not clear; head it as in \
                     `alpha (1/cm)`, or add `k: 0` to leave it out",
                )?;
                value * unit.convert(wavelength, per) / (4.0 * PI)
            }
            _ => value,
        })
    }
}

/// n and κ from (n + iκ)² = ε′ + iε″. The `loss` is ε″ or tan δ, and is empty if it is 0.
fn square_roots(
    real: &Spectrum,
    loss: &Spectrum,
    is_tangent: bool,
) -> Result<(Spectrum, Spectrum), String> {
    if !loss.is_empty() && !loss.iter().map(|row| row[0]).eq(real.iter().map(|row| row[0])) {
        return Err("the two parts of its permittivity must be at the same wavelengths".to_owned());
    }
    let losses = loss.iter().map(|row| row[1]).chain(std::iter::repeat(0.0));
    let roots = real.iter().zip(losses).map(|(&[wavelength, eps1], loss)| {
        let eps2 = if is_tangent { loss * eps1 } else { loss };
        // The smaller of n and κ comes from 2nκ = ε″, which loses no digits.
        let larger = ((libm::hypot(eps1, eps2) + eps1.abs()) / 2.0).sqrt();
        let smaller = if eps2 == 0.0 { 0.0 } else { eps2.abs() / (2.0 * larger) };
        let [n, kappa] = if eps1 < 0.0 { [smaller, larger] } else { [larger, smaller] };
        ([wavelength, n], [wavelength, if eps2 < 0.0 { -kappa } else { kappa }])
    });
    Ok(roots.unzip())
}
