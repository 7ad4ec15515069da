//! A source spread over the scatterer: the f of Δu + k²(1 + m)u = −f.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::{IncidentField, check_scalar_source};
use crate::numerics::array::zeros;
use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::{Node, Region, Vector};
use crate::numerics::integration::{ElementRule, Helmholtz, Projector};
use crate::numerics::physics::waves::Waves;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VolumeSource {
    /// In the variables x, y and z.
    pub density: Formula,
}

impl IncidentField for VolumeSource {
    fn check(&self, waves: Waves, region: &Region) -> Result<(), Error> {
        check_scalar_source(waves, region.dimension)
    }

    fn project(&self, _: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        Ok(zeros(mesh.tree.len() * mesh.rule.unknowns()))
    }

    fn at(&self, _: Waves, _: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        Ok(zeros(points.len()))
    }

    fn density(&self, mesh: &Projector) -> Result<Option<Vec<Complex64>>, Error> {
        let fill = |element: &Node, rule: &ElementRule, values: &mut [Complex64]| {
            let coverage = mesh.coverage(element);
            if coverage == 0.0 {
                return Ok(());
            }
            let scale = coverage * mesh.rule.volume(mesh.tree.shape(element)).sqrt();
            for (offset, weighted) in rule.offsets.iter().zip(rule.weighted.column_iter()) {
                let point = element.centre + offset;
                let f = self.density.evaluate(point.as_slice());
                if !f.is_finite() {
                    return Err(Error::NotFinite {
                        name: "the source's density",
                        at: point.into(),
                    });
                }
                let f = scale * f;
                let first_component = values.iter_mut().zip(weighted.as_slice());
                first_component.for_each(|(value, factor)| *value += f * factor);
            }
            Ok(())
        };
        mesh.on_elements(mesh.rule.unknowns(), |shape| mesh.element_rule(shape), fill).map(Some)
    }
}
