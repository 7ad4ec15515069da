//! The field of a dipole p at x₀. For light it is E = (I − DDᵀ)Φ p, and for sound u = p·DΦ.

use num_complex::Complex64;

use super::IncidentField;
use super::point_source::{check_outside, project_derivatives};
use crate::numerics::domain::Domain;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Vector};
use crate::numerics::integration::{Helmholtz, Kernel, Projector, Symbol};
use crate::numerics::physics::waves::Waves;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Dipole {
    pub at: Point,
    pub moment: [Complex64; 3],
}

/// Powers of D, each with its factor on Φ(x, x₀).
type Terms = Vec<([usize; 3], Complex64)>;

impl Dipole {
    /// The field that these rows of G give.
    fn terms(&self, waves: Waves, dimension: usize, rows: &[Vec<Symbol>]) -> Vec<Terms> {
        let of_axis = |row: &[Symbol], axis: usize| -> Terms {
            let symbol = match waves.is_transverse() {
                true => row[axis].clone(),
                false => row[0].clone() * Symbol::derivative(axis),
            };
            symbol.terms().map(|(powers, factor)| (powers, factor * self.moment[axis])).collect()
        };
        rows.iter()
            .map(|row| (0..dimension).flat_map(|axis| of_axis(row, axis)).collect())
            .collect()
    }

    /// The reported values at each of some places, where `derivative` gives each D^α Φ.
    fn reported<F: Fn([usize; 3]) -> Complex64>(
        &self,
        waves: Waves,
        dimension: usize,
        places: impl Iterator<Item = F>,
    ) -> Vec<Complex64> {
        let rows = self.terms(waves, dimension, &waves.reported_kernel(dimension));
        let mut values = Vec::new();
        for derivative in places {
            let value = |terms: &Terms| {
                terms.iter().map(|&(powers, factor)| factor * derivative(powers)).sum::<Complex64>()
            };
            values.extend(rows.iter().map(value));
        }
        values
    }
}

impl IncidentField for Dipole {
    fn check(&self, _: Waves, domain: &Domain, holes: &[bool]) -> Result<(), Error> {
        check_outside(self.at, domain, holes)
    }

    fn project(&self, waves: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        let (rule, components) = (&mesh.rule, 0..mesh.rule.components());
        let row = |row| components.clone().map(|column| rule.kernel.symbol(row, column)).collect();
        let rows = Vec::from_iter(components.clone().map(row));
        project_derivatives(mesh, self.at, &self.terms(waves, rule.dimension(), &rows))
    }

    fn at(&self, waves: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        let derivatives = |point: &Vector| {
            let offset = point - Vector::from(self.at);
            let mut radial = [Complex64::ZERO; 3];
            Kernel::Fundamental(phi).radial_derivatives(offset.norm(), &mut radial);
            let (unit, step) =
                (offset.normalize(), Complex64::new(0.0, phi.wavenumber * offset.norm()).inv());
            move |powers: [usize; 3]| match powers.iter().sum() {
                0 => radial[0],
                1 => step * radial[1] * monomial(&unit, powers),
                _ => {
                    step * step
                        * (radial[2] * monomial(&unit, powers)
                            + radial[1] * f64::from(powers.contains(&2)))
                }
            }
        };
        Ok(self.reported(waves, phi.dimension, points.iter().map(derivatives)))
    }

    fn far_field(
        &self,
        waves: Waves,
        phi: Helmholtz,
        directions: &[Vector],
    ) -> Result<Vec<Complex64>, Error> {
        let derivatives = |&direction: &Vector| {
            let phase = Complex64::cis(-phi.wavenumber * direction.dot(&Vector::from(self.at)));
            move |powers| phi.far_field_factor() * phase * monomial(&direction, powers)
        };
        Ok(self.reported(waves, phi.dimension, directions.iter().map(derivatives)))
    }

    fn origin(&self) -> Option<Point> {
        Some(self.at)
    }

    /// The terms of degree n of r⁻³ grow as those of a wave with this wavenumber do, for n up to about 3.
    fn steepness(&self, point: &Vector) -> f64 {
        5.0 / (point - Vector::from(self.at)).norm()
    }
}

fn monomial(point: &Vector, powers: [usize; 3]) -> f64 {
    point.iter().zip(powers).map(|(x, power)| x.powi(power as i32)).product()
}
