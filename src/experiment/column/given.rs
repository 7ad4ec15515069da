//! The numbers that a case has before it is solved.

use std::f64::consts::TAU;

use super::list::Column;
use crate::experiment::{Case, Field, Setup};
use crate::numerics::formula::Constant;
use crate::numerics::{Averaging, Point};

impl Column {
    /// Its value in a case, if that is a number that no solve is needed for.
    pub fn given(self, case: &Case) -> Option<f64> {
        let setup = &case.setup;
        let k = setup.problem.discretisation.wavenumber;
        let m = || setup.constant_contrast();
        let index = || m().map(|m| (m + 1.0).sqrt() * setup.medium_index);
        // What was typed is shown as typed, and not as it comes back from the solver's terms.
        let typed = |field| case.label(field).and_then(|label| label.number);
        match self {
            Self::K => Some(k),
            Self::Wavelength => typed(Field::Wavelength).or(Some(TAU * setup.medium_index / k)),
            Self::MRe => m().map(|m| m.re),
            Self::MIm => m().map(|m| m.im),
            Self::IndexRe => typed(Field::Index).or(index().map(|index| index.re)),
            Self::IndexIm => index().map(|index| index.im),
            Self::IncidentX => incidence(setup).map(|point| point[0]),
            Self::IncidentY => incidence(setup).map(|point| point[1]),
            Self::IncidentZ => incidence(setup).map(|point| point[2]),
            Self::IncidentDegrees => incident_degrees(setup),
            Self::Orientations => match setup.averaging {
                Averaging::Orientations(count) => Some(count as f64),
                Averaging::None | Averaging::Unpolarised | Averaging::RandomOrientation => None,
            },
            Self::BoundaryLevels => Some(setup.problem.discretisation.grading.levels.into()),
            Self::BoundaryDimension => setup.shape.scatterer.boundary_dimension(),
            Self::Other(Field::Frequency) => typed(Field::Frequency).or(setup.frequency()),
            // Parts may have densities of their own.
            Self::Other(Field::RelativeDensity) => setup.density.parse().ok(),
            Self::Other(field) => typed(field),
            other => Field::ALL.into_iter().find(|&field| Self::of(field) == other).and_then(typed),
        }
    }

    /// The same, with the mesh and the degree as they are before the solve. An accuracy has neither.
    pub fn before_solving(self, case: &Case) -> Option<f64> {
        match self {
            Self::Level | Self::H | Self::Degree if case.setup.accuracy.is_some() => None,
            Self::Level => case.setup.level().map(f64::from),
            Self::H => Some(case.setup.mesh_width),
            _ => self.given(case),
        }
    }

    /// The names by which an expression may use a case's numbers, as yet without their values.
    pub fn case_constants() -> Vec<Constant> {
        let numeric = Self::all().iter().filter(|column| column.is_of_case() && !column.is_text());
        numeric.map(|column| (column.name(), None)).collect()
    }
}

impl Case {
    /// The value of one of [`Column::case_constants`], or of a parameter.
    pub fn constant(&self, name: &'static str) -> Option<f64> {
        Column::headed(name).unwrap_or(Column::Other(Field::Parameter(name))).before_solving(self)
    }
}

/// The direction of a wave or a beam, or the position of a source.
fn incidence(setup: &Setup) -> Option<Point> {
    let incident =
        Some(&setup.problem.incident).filter(|_| !setup.averaging.is_over_orientations())?;
    incident.axis().map(|wave| wave.direction).or(incident.field().origin())
}

/// Anticlockwise from +x in the plane, and from +z in space.
fn incident_degrees(setup: &Setup) -> Option<f64> {
    let [x, y, z] = incidence(setup)?;
    let in_plane = setup.shape.scatterer.dimension() == 2;
    let angle = if in_plane { y.atan2(x) } else { x.hypot(y).atan2(z) };
    // Rounding gives back the degrees that were typed.
    Some(((angle.to_degrees() * 1e10).round() / 1e10).rem_euclid(360.0) + 0.0)
}
