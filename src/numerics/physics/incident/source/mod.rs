//! A source with a density: the f of Δu + k²(1 + m)u = −f.
//!
//! A density that decays at infinity is integrated over all of space. `refinement` finds cells on
//! which polynomials approximate it, `potential` gives its field, and `projection` projects that
//! field onto the mesh. Any other density is taken to fill only the scatterer, and its field is
//! that of its projection onto the mesh.

mod blocks;
mod decay;
mod expansion;
mod grid;
mod potential;
mod projection;
mod quadrature;
mod refinement;

use std::sync::Arc;

use num_complex::Complex64;

use super::{IncidentField, check_scalar_source};
use crate::numerics::array::{parallel, zeros};
use crate::numerics::domain::{CutMesh, Domain};
use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::{Meshable, Node, Vector};
use crate::numerics::integration::{ElementRule, Helmholtz, Projector};
use crate::numerics::physics::waves::Waves;
use expansion::{Expansion, Magnitude};
use grid::Ball;

#[derive(Clone, Debug, PartialEq)]
pub struct VolumeSource {
    /// In the variables x, y and z.
    pub density: Formula,
}

impl IncidentField for VolumeSource {
    fn check(&self, waves: Waves, domain: &Domain, _: &[bool]) -> Result<(), Error> {
        check_scalar_source(waves)?;
        decay::decays(&self.density, domain.dimension).map(drop)
    }

    fn project(&self, _: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        match self.expansion(mesh.rule.phi)? {
            Some(expansion) => projection::project(&expansion, mesh),
            None => Ok(zeros(mesh.tree.len() * mesh.rule.unknowns())),
        }
    }

    fn at(&self, _: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        self.expansion(phi)?
            .map_or(Ok(zeros(points.len())), |expansion| expansion.potential_at(points))
    }

    fn far_field(
        &self,
        _: Waves,
        phi: Helmholtz,
        directions: &[Vector],
    ) -> Result<Vec<Complex64>, Error> {
        Ok(match self.expansion(phi)? {
            Some(expansion) => {
                parallel::map(directions.iter(), |direction| expansion.far_field(direction))
            }
            None => zeros(directions.len()),
        })
    }

    fn density(
        &self,
        mesh: &Projector,
        cuts: &dyn Fn() -> Option<Arc<CutMesh>>,
        holes: &[bool],
    ) -> Result<Option<Vec<Complex64>>, Error> {
        if self.decays(mesh.rule.dimension()) {
            return Ok(None);
        }
        let cuts = cuts();
        let is_rough = |at: &Vector, reach: &Vector| self.density.enclose(at, reach).rough > 0.0;
        let fill = |element: &Node, rule: &ElementRule, values: &mut [Complex64]| {
            let root = mesh.rule.volume(mesh.tree.shape(element)).sqrt();
            let values = &mut values[..mesh.rule.functions()];
            if let Some(cuts) = &cuts
                && let Some(shares) = cuts.fill(&element.centre).shares()
            {
                for share in shares.iter().filter(|share| !holes[share.part]) {
                    let Some(rule) = cuts.rule(&element.centre, share, Some(&is_rough)) else {
                        continue;
                    };
                    let samples = rule.points.iter().map(|at| finite_value(&self.density, at));
                    let moments = rule.moments(samples.collect::<Result<Vec<_>, _>>()?.into_iter());
                    values.iter_mut().zip(moments).for_each(|(sum, moment)| *sum += root * moment);
                }
                return Ok(());
            }
            let of_cell = cuts.as_ref().and_then(|cuts| cuts.fill(&element.centre).main_part());
            let part = of_cell.unwrap_or_else(|| mesh.tree.part_of(element.first));
            let coverage = mesh.coverage(element);
            if coverage == 0.0 || holes[part] {
                return Ok(());
            }
            for (offset, weighted) in rule.offsets.iter().zip(rule.weighted.column_iter()) {
                let f = coverage * root * finite_value(&self.density, &(element.centre + offset))?;
                let terms = values.iter_mut().zip(weighted.as_slice());
                terms.for_each(|(value, factor)| *value += f * factor);
            }
            Ok(())
        };
        mesh.on_elements(mesh.rule.unknowns(), |shape| mesh.element_rule(shape), fill).map(Some)
    }
}

impl VolumeSource {
    /// Whether the density is integrated over all of space. If not, it fills the scatterer.
    pub fn decays(&self, dimension: usize) -> bool {
        // `check` has already refused a density for which this cannot be decided.
        decay::decays(&self.density, dimension).unwrap_or(false)
    }

    /// The size of a decaying density's field on the scatterer, and the error in that field.
    pub fn magnitude(&self, phi: Helmholtz, domain: &Domain) -> Result<Option<Magnitude>, Error> {
        let [low, high] = domain.bounds();
        let region = Ball { centre: (low + high) / 2.0, radius: domain.diameter() / 2.0 };
        Ok(self.expansion(phi)?.map(|expansion| expansion.magnitude(&region)))
    }

    fn expansion(&self, phi: Helmholtz) -> Result<Option<Expansion>, Error> {
        self.decays(phi.dimension).then(|| Expansion::new(&self.density, phi)).transpose()
    }
}

/// The density at a point. A factor of 0 cancels even one that has overflowed, as in
/// exp(−1/(1 − x²)) step(1 − x²).
fn value(density: &Formula, point: &Vector) -> Complex64 {
    let value = density.evaluate(point.as_slice());
    let is_cut_off = !value.is_finite() && density.enclose(point, &Vector::zeros()).bound() == 0.0;
    if is_cut_off { Complex64::ZERO } else { value }
}

fn finite_value(density: &Formula, point: &Vector) -> Result<Complex64, Error> {
    let value = Some(value(density, point)).filter(|f| f.is_finite());
    value.ok_or(Error::NotFinite { name: "the source's density", at: (*point).into() })
}
