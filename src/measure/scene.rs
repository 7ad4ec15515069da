//! One case, as a measure sees it.

use super::observable::Wave;
use super::probes::{ProbeList, spread};
use crate::numerics::geometry::Method;
use crate::numerics::{Point, Problem, Scatterer};

/// What the intensities of a case are averaged over.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Averaging {
    None,
    Orientations(usize),
}

#[derive(Clone)]
pub struct Scene<'a> {
    pub scatterer: &'a Scatterer,
    /// Of an average, the first wave's.
    pub problem: &'a Problem,
    pub averaging: Averaging,
    /// The measure's h_J. `None` means h, or exact quadrature.
    pub functional: Option<f64>,
    /// Where the measure's probes lie. It is empty until the measure has been checked.
    pub probes: ProbeList,
    /// What an error is measured against.
    pub reference: Option<Box<Scene<'a>>>,
}

impl Scene<'_> {
    pub fn dimension(&self) -> usize {
        self.scatterer.dimension()
    }

    /// How many values a field has at one point: 3 for light in space, or else 1.
    pub fn components(&self) -> usize {
        self.problem.discretisation.waves.reported(self.dimension())
    }

    /// Whether the case is an average over orientations.
    pub fn is_turned(&self) -> bool {
        matches!(self.averaging, Averaging::Orientations(_))
    }

    /// The solves whose intensities are averaged, direction by direction.
    pub fn waves(&self) -> impl ExactSizeIterator<Item = Wave> + use<> {
        let count = match self.averaging {
            Averaging::None => 1,
            Averaging::Orientations(count) => count,
        };
        (0..count).map(Wave::Own)
    }

    /// The direction of each of those, if they are plane waves.
    pub fn directions(&self) -> Vec<Point> {
        match self.averaging {
            Averaging::None => {
                self.problem.incident.plane_wave().iter().map(|wave| wave.direction).collect()
            }
            Averaging::Orientations(count) => {
                (0..count).map(|index| spread(self.dimension(), index, count)).collect()
            }
        }
    }

    pub fn require_plane_wave(&self) -> Result<(), String> {
        let cause = "needs a plane wave, since it is relative to the incident intensity";
        self.problem.incident.plane_wave().map(drop).ok_or_else(|| cause.to_owned())
    }

    /// Refuses an average, here or in the reference: it has intensities, but no amplitudes.
    pub fn require_amplitudes(&self) -> Result<(), String> {
        match self.averaging {
            Averaging::None => self.reference.iter().try_for_each(|own| own.require_amplitudes()),
            Averaging::Orientations(_) => Err("depends on amplitudes, which `Orientations` does \
                not average; measure `CrossSections` or `PhaseFunction`, or sweep \
                `PlaneWave(degrees: […])`"
                .to_owned()),
        }
    }

    /// Refuses a reference whose fields cannot be subtracted from this case's.
    pub fn require_comparable(&self) -> Result<(), String> {
        self.require_amplitudes()?;
        let cause = match &self.reference {
            Some(other) if other.dimension() != self.dimension() => {
                "cannot compare a plane shape with a solid one"
            }
            Some(other) if other.components() != self.components() => {
                "cannot compare light with sound in space; give the reference the same `waves`"
            }
            Some(_) | None => return Ok(()),
        };
        Err(cause.to_owned())
    }

    /// Refuses a reference whose solution cannot be subtracted element by element.
    pub fn require_nested_meshes(&self) -> Result<(), String> {
        self.require_comparable()?;
        let Some(other) = &self.reference else { return Ok(()) };
        let own = &self.problem.discretisation;
        let cause = if own.method != other.problem.discretisation.method
            || own.method == Method::Prefractal
            || other.scatterer.geometry() != self.scatterer.geometry()
        {
            "needs meshes that nest: the study and its reference must have one geometry, \
             and both be `Conforming` or both `BoundingBox`"
        } else if own.waves != other.problem.discretisation.waves {
            "needs the same unknowns in the study and its reference: the same `waves` and \
             `polarisation`, and a density contrast in both or in neither"
        } else {
            return Ok(());
        };
        Err(format!("{cause}; otherwise measure `FarFieldError` or `ScatteredFieldError`"))
    }
}
