//! The field Φ(x, x₀) of a point outside the scatterer.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::{IncidentField, check_scalar_source};
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Region, Shape, Vector};
use crate::numerics::integration::{Helmholtz, Projector};
use crate::numerics::physics::waves::Waves;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct PointSource {
    pub at: Point,
}

impl IncidentField for PointSource {
    fn check(&self, waves: Waves, region: &Region) -> Result<(), Error> {
        check_scalar_source(waves, region.dimension)?;
        if region.contains(&self.at.into()) { Err(Error::SourceInside) } else { Ok(()) }
    }

    fn project(&self, _: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        let rule = &mesh.rule;
        let pieces = mesh.pieces();
        let prepare = |shape: &Shape| (*shape, pieces.of_shape(shape));
        mesh.on_elements(rule.unknowns(), prepare, |element, (shape, piece), values| {
            let point = shape.map.rotation.tr_mul(&(Vector::from(self.at) - element.centre));
            let means =
                pieces.point_source_means(*piece, rule.phi, rule.volumes[shape.tile], &point);
            let scale = rule.volume(shape).sqrt();
            values.iter_mut().zip(means).for_each(|(value, mean)| *value = scale * mean);
            Ok(())
        })
    }

    fn at(&self, _: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        Ok(points.iter().map(|x| phi.at((x - Vector::from(self.at)).norm())).collect())
    }
}
