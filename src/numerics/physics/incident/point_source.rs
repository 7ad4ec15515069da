//! The field Φ(x, x₀) of a point outside the scatterer, or in a hole of it.

use num_complex::Complex64;

use super::{IncidentField, check_scalar_source};
use crate::numerics::domain::Domain;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Shape, Vector};
use crate::numerics::integration::{Helmholtz, Projector, SeenPiece};
use crate::numerics::physics::waves::Waves;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct PointSource {
    pub at: Point,
}

impl IncidentField for PointSource {
    fn check(&self, waves: Waves, domain: &Domain, holes: &[bool]) -> Result<(), Error> {
        check_scalar_source(waves)?;
        check_outside(self.at, domain, holes)
    }

    /// The field is the first column of G.
    fn project(&self, _: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error> {
        let terms = |row| {
            mesh.rule
                .kernel
                .symbol(row, 0)
                .terms()
                .map(|(powers, factor)| (powers, factor.into()))
                .collect()
        };
        project_derivatives(mesh, self.at, &Vec::from_iter((0..mesh.rule.components()).map(terms)))
    }

    fn origin(&self) -> Option<Point> {
        Some(self.at)
    }

    fn at(&self, _: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error> {
        Ok(points.iter().map(|x| phi.at((x - Vector::from(self.at)).norm())).collect())
    }

    fn far_field(
        &self,
        _: Waves,
        phi: Helmholtz,
        directions: &[Vector],
    ) -> Result<Vec<Complex64>, Error> {
        let phase = |x: &Vector| Complex64::cis(-phi.wavenumber * x.dot(&Vector::from(self.at)));
        Ok(directions.iter().map(|x| phi.far_field_factor() * phase(x)).collect())
    }
}

pub fn check_outside(source: Point, domain: &Domain, holes: &[bool]) -> Result<(), Error> {
    let is_inside = domain.part_at(&source.into()).is_some_and(|part| !holes[part]);
    if is_inside { Err(Error::SourceInside) } else { Ok(()) }
}

/// The coefficients of a field whose `components` are sums of factors times D^α Φ(x, `source`).
pub fn project_derivatives(
    mesh: &Projector,
    source: Point,
    components: &[Vec<([usize; 3], Complex64)>],
) -> Result<Vec<Complex64>, Error> {
    let (rule, order) = (&mesh.rule, |powers: &[usize; 3]| powers.iter().sum::<usize>());
    let derivatives =
        components.iter().flatten().map(|(powers, _)| order(powers)).max().unwrap_or(0);
    let pieces = rule.for_derivatives(derivatives).pieces(&mesh.tree.shapes);
    let prepare = |shape: &Shape| (*shape, pieces.of_shape(shape));
    mesh.on_elements(rule.unknowns(), prepare, |element, &(shape, piece), values| {
        let seen = SeenPiece {
            piece,
            rotation: shape.map.rotation,
            offset: Vector::from(source) - element.centre,
            tile_volume: rule.volumes[shape.tile],
        };
        let means = pieces.point_source_means(rule.phi, &seen);
        let scale = rule.volume(&shape).sqrt();
        for (terms, values) in components.iter().zip(values.chunks_mut(rule.functions())) {
            for (powers, factor) in terms {
                // The means are of derivatives at the source, each of which has the other sign.
                let factor = factor * if order(powers) % 2 == 0 { scale } else { -scale };
                let means = &means[pieces.monomials().index(*powers) * values.len()..];
                values.iter_mut().zip(means).for_each(|(value, mean)| *value += factor * mean);
            }
        }
        Ok(())
    })
}
