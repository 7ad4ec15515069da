//! The fields that fall on a scatterer, one file for each.

mod dipole;
mod function;
mod gaussian_beam;
mod plane_wave;
mod point_source;
mod source;

use std::sync::Arc;

use num_complex::Complex64;

pub use dipole::Dipole;
pub use function::IncidentFunction;
pub use gaussian_beam::GaussianBeam;
pub use plane_wave::PlaneWave;
pub use point_source::PointSource;
pub use source::VolumeSource;

use super::waves::Waves;
use crate::numerics::domain::{CutMesh, Domain};
use crate::numerics::error::Error;
use crate::numerics::geometry::{Point, Vector};
use crate::numerics::integration::{Helmholtz, Projector};

#[derive(Clone, Debug, PartialEq)]
pub enum Incident {
    PlaneWave(PlaneWave),
    GaussianBeam(GaussianBeam),
    PointSource(PointSource),
    Dipole(Dipole),
    Source(VolumeSource),
    Function(IncidentFunction),
}

/// An incident field has the form wⁱ = (a free wave) + G f. The free wave does not depend on the
/// scatterer, and f is a source density that fills the scatterer. Each field has only one of the
/// two.
pub trait IncidentField {
    /// Refuses a field that these waves do not have, or that makes no sense on this scatterer.
    /// `holes` says of each part whether it is one.
    fn check(&self, waves: Waves, domain: &Domain, holes: &[bool]) -> Result<(), Error>;

    /// The coefficients of the free wave on a mesh.
    fn project(&self, waves: Waves, mesh: &Projector) -> Result<Vec<Complex64>, Error>;

    /// The reported values of the free wave, at each point in turn.
    fn at(&self, waves: Waves, phi: Helmholtz, points: &[Vector]) -> Result<Vec<Complex64>, Error>;

    /// The far field of the free wave in each direction, if it comes from a source.
    fn far_field(
        &self,
        _: Waves,
        _: Helmholtz,
        _directions: &[Vector],
    ) -> Result<Vec<Complex64>, Error> {
        Err(Error::NoSource)
    }

    /// The point that it comes from, if there is one.
    fn origin(&self) -> Option<Point> {
        None
    }

    /// The wavenumber of a wave that varies as fast as it does at a point, if that is well above k.
    fn steepness(&self, _: &Vector) -> f64 {
        0.0
    }

    /// The coefficients of f, if there is one. `cuts` makes the cells of an immersed mesh.
    fn density(
        &self,
        _: &Projector,
        _cuts: &dyn Fn() -> Option<Arc<CutMesh>>,
        _holes: &[bool],
    ) -> Result<Option<Vec<Complex64>>, Error> {
        Ok(None)
    }
}

impl Incident {
    pub fn field(&self) -> &dyn IncidentField {
        match self {
            Self::PlaneWave(field) => field,
            Self::GaussianBeam(field) => field,
            Self::PointSource(field) => field,
            Self::Dipole(field) => field,
            Self::Source(field) => field,
            Self::Function(field) => field,
        }
    }

    /// A plane wave that needs no polarisation. The direction has length 1.
    pub fn along(direction: Point) -> Self {
        Self::PlaneWave(PlaneWave { direction, polarisation: None })
    }

    /// A plane wave itself, or the one along a beam's axis.
    pub fn axis(&self) -> Option<&PlaneWave> {
        if let Self::GaussianBeam(beam) = self { Some(&beam.axis) } else { self.plane_wave() }
    }

    pub fn plane_wave(&self) -> Option<&PlaneWave> {
        if let Self::PlaneWave(wave) = self { Some(wave) } else { None }
    }
}

/// A scalar source drives the first component of the field, which must be a scalar too.
fn check_scalar_source(waves: Waves) -> Result<(), Error> {
    if waves.is_transverse() { Err(Error::ScalarSource) } else { Ok(()) }
}
