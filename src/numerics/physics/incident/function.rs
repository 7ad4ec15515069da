//! An incident field that a program gives as a function of position.
//!
//! The function gives what is reported: u, H_z, or E in space. The other components of w are
//! derivatives of that, which are taken by central differences.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::IncidentField;
use crate::numerics::domain::Domain;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Vector};
use crate::numerics::integration::{ElementRule, Helmholtz, Projector};
use crate::numerics::physics::Closure;
use crate::numerics::physics::waves::Waves;

/// The step of a difference, over the lesser of 1/k and the size of the mesh. It leaves about ten digits.
const STEP: f64 = 1e-5;

#[derive(Clone, Debug, PartialEq)]
pub struct IncidentFunction(pub Closure);

impl IncidentFunction {
    /// A row for each reported value, and a column for each point.
    fn values(&self, count: usize, points: &[Vector]) -> Result<DMatrix<Complex64>, Error> {
        let values = self.0.values_at(points);
        if values.len() != count * points.len() {
            return Err(Error::IncidentComponents { count });
        }
        match values.iter().position(|value| !value.is_finite()) {
            Some(index) => Err(Error::NotFinite {
                name: "the incident field",
                at: points[index / count].into(),
            }),
            None => Ok(DMatrix::from_vec(count, points.len(), values)),
        }
    }

    /// The same for the components of w.
    fn components(
        &self,
        waves: Waves,
        phi: Helmholtz,
        step: f64,
        points: &[Vector],
    ) -> Result<DMatrix<Complex64>, Error> {
        let (dimension, count) = (phi.dimension, waves.reported(phi.dimension));
        let values = self.values(count, points)?;
        if count == waves.components(dimension) {
            return Ok(values);
        }
        // A plane wave's amplitudes are linear in its direction, and D takes the place of that.
        let amplitudes = |direction: Vector| {
            let amplitudes = waves.physics().plane_wave(dimension, &direction, None)?;
            Ok::<_, Error>(DMatrix::from_vec(amplitudes.len(), 1, amplitudes))
        };
        let constant = amplitudes(Vector::zeros())?;
        let mut components = &constant * values;
        for axis in 0..dimension {
            let moved = |by: f64| {
                self.values(1, &Vec::from_iter(points.iter().map(|x| x + Vector::ith(axis, by))))
            };
            let derivative =
                (moved(step)? - moved(-step)?) / Complex64::new(0.0, 2.0 * step * phi.wavenumber);
            components += (amplitudes(Vector::ith(axis, 1.0))? - &constant) * derivative;
        }
        Ok(components)
    }
}

impl IncidentField for IncidentFunction {
    fn check(&self, _: Waves, _: &Domain, _: &[bool]) -> Result<(), Error> {
        Ok(())
    }

    fn project(&self, waves: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        let (rule, tree) = (&mesh.rule, mesh.tree);
        let step = STEP * tree.shape(&tree.roots[0]).diameter.min(rule.phi.wavenumber.recip());
        let fill = |batch: &[(Node, &ElementRule)], coefficients: &mut [Complex64]| {
            let nodes =
                Vec::from_iter(batch.iter().flat_map(|(element, rule)| rule.nodes(element)));
            let (values, mut first) = (self.components(waves, rule.phi, step, &nodes)?, 0);
            for ((element, cubature), coefficients) in
                batch.iter().zip(coefficients.chunks_mut(rule.unknowns()))
            {
                let scale = rule.volume(tree.shape(element)).sqrt();
                for (index, coefficient) in coefficients.iter_mut().enumerate() {
                    let (component, weights) =
                        (index / rule.functions(), cubature.weighted.row(index % rule.functions()));
                    let terms = weights
                        .iter()
                        .zip(first..)
                        .map(|(weight, node)| weight * values[(component, node)]);
                    *coefficient = scale * terms.sum::<Complex64>();
                }
                first += cubature.offsets.len();
            }
            Ok(())
        };
        mesh.on_batches(rule.unknowns(), |shape| mesh.element_rule(shape), fill)
    }

    fn at(&self, waves: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        Ok(self.values(waves.reported(phi.dimension), points)?.data.into())
    }
}
