//! A source spread over the scatterer: the f of Δu + k²(1 + m)u = −f.

use std::sync::Arc;

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::{IncidentField, check_scalar_source};
use crate::numerics::array::zeros;
use crate::numerics::domain::{CutMesh, Domain};
use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::{Node, Vector};
use crate::numerics::integration::{ElementRule, Helmholtz, Projector};
use crate::numerics::physics::waves::Waves;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct VolumeSource {
    /// In the variables x, y and z.
    pub density: Formula,
}

impl IncidentField for VolumeSource {
    fn check(&self, waves: Waves, domain: &Domain) -> Result<(), Error> {
        check_scalar_source(waves, domain.dimension)
    }

    fn project(&self, _: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        Ok(zeros(mesh.tree.len() * mesh.rule.unknowns()))
    }

    fn at(&self, _: Waves, _: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        Ok(zeros(points.len()))
    }

    fn density(
        &self,
        mesh: &Projector,
        cuts: &dyn Fn() -> Option<Arc<CutMesh>>,
    ) -> Result<Option<Vec<Complex64>>, Error> {
        let cuts = cuts();
        let fill = |element: &Node, rule: &ElementRule, values: &mut [Complex64]| {
            let root = mesh.rule.volume(mesh.tree.shape(element)).sqrt();
            let values = &mut values[..mesh.rule.functions()];
            if let Some(cuts) = &cuts
                && let Some(shares) = cuts.fill(&element.centre).shares()
            {
                for rule in
                    shares.iter().filter_map(|share| cuts.rule(&element.centre, share, None))
                {
                    let samples = rule.points.iter().map(|point| self.value(point));
                    let moments = rule.moments(samples.collect::<Result<Vec<_>, _>>()?.into_iter());
                    values.iter_mut().zip(moments).for_each(|(value, own)| *value += root * own);
                }
                return Ok(());
            }
            let coverage = mesh.coverage(element);
            if coverage == 0.0 {
                return Ok(());
            }
            for (offset, weighted) in rule.offsets.iter().zip(rule.weighted.column_iter()) {
                let f = coverage * root * self.value(&(element.centre + offset))?;
                let terms = values.iter_mut().zip(weighted.as_slice());
                terms.for_each(|(value, factor)| *value += f * factor);
            }
            Ok(())
        };
        mesh.on_elements(mesh.rule.unknowns(), |shape| mesh.element_rule(shape), fill).map(Some)
    }
}

impl VolumeSource {
    fn value(&self, point: &Vector) -> Result<Complex64, Error> {
        let value = Some(self.density.evaluate(point.as_slice())).filter(|f| f.is_finite());
        value.ok_or(Error::NotFinite { name: "the source's density", at: (*point).into() })
    }
}
