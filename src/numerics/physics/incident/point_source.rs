//! The field Φ(x, x₀) of a point outside the scatterer, or in a hole of it.

use num_complex::Complex64;

use super::{IncidentField, check_scalar_source};
use crate::numerics::domain::Domain;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Shape, Vector};
use crate::numerics::integration::{Helmholtz, Projector, SeenPiece, Symbol};
use crate::numerics::physics::waves::Waves;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointSource {
    pub at: Point,
}

impl IncidentField for PointSource {
    fn check(&self, waves: Waves, domain: &Domain, holes: &[bool]) -> Result<(), Error> {
        check_scalar_source(waves)?;
        let is_inside = domain.part_at(&self.at.into()).is_some_and(|part| !holes[part]);
        if is_inside { Err(Error::SourceInside) } else { Ok(()) }
    }

    /// The field at y is the first column of G(y − x₀), which by reciprocity is the first row of
    /// G(x₀ − y).
    fn project(&self, _: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        let rule = &mesh.rule;
        let row: Vec<Symbol> = (0..rule.components()).map(|c| rule.kernel.symbol(0, c)).collect();
        let derivatives = row.iter().map(Symbol::order).max().unwrap_or(0);
        let pieces = rule.for_derivatives(derivatives).pieces(&mesh.tree.shapes);
        let prepare = |shape: &Shape| (*shape, pieces.of_shape(shape));
        mesh.on_elements(rule.unknowns(), prepare, |element, &(shape, piece), values| {
            let seen = SeenPiece {
                piece,
                rotation: shape.map.rotation,
                offset: Vector::from(self.at) - element.centre,
                tile_volume: rule.volumes[shape.tile],
            };
            let means = pieces.point_source_means(rule.phi, &seen);
            let scale = rule.volume(&shape).sqrt();
            for (symbol, values) in row.iter().zip(values.chunks_mut(rule.functions())) {
                for (powers, coefficient) in symbol.terms() {
                    let means = &means[pieces.monomials().index(powers) * values.len()..];
                    let terms = values.iter_mut().zip(means);
                    terms.for_each(|(value, mean)| *value += coefficient * scale * mean);
                }
            }
            Ok(())
        })
    }

    fn at(&self, _: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        Ok(points.iter().map(|x| phi.at((x - Vector::from(self.at)).norm())).collect())
    }

    fn far_field(&self, phi: Helmholtz, directions: &[Vector]) -> Result<Vec<Complex64>, Error> {
        let phase = |x: &Vector| Complex64::cis(-phi.wavenumber * x.dot(&Vector::from(self.at)));
        Ok(directions.iter().map(|x| phi.far_field_factor() * phase(x)).collect())
    }
}
