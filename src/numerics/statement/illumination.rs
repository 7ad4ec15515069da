//! What falls on the scatterer: one field, or several whose intensities are averaged.

use std::fmt;

use nalgebra::Vector3;
use num_complex::Complex64;

use super::error::{Setting, StatementError, check_positive};
use super::material::check_coordinates;
use super::vector::{StatedVector, away_from_z, crossed_axes, rounded, spread};
use crate::numerics::formula::{Formula, complex_text};
use crate::numerics::geometry::{Point, SCALES, Vector};
use crate::numerics::physics::{
    Closure, Dipole, GaussianBeam, Incident, IncidentFunction, PlaneWave, PointSource,
    Polarisation, VolumeSource,
};

/// The most of a unit polarisation that may lie along the direction, and be removed. It allows for
/// vectors typed to three digits.
const MOST_LONGITUDINAL: f64 = 2e-3;
/// The polar angle and azimuth, in degrees, of a direction on no mirror or axis of a common shape.
const GENERIC_ANGLES: (f64, f64) = (49.0, 19.0);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename = "KindOfWaves")]
pub enum WaveKind {
    #[default]
    Acoustic,
    Electromagnetic,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Illumination {
    /// e^{ik ϑ·x}, or the `beam` that has it for an axis.
    PlaneWave {
        direction: IncidentDirection,
        polarisation: StatedPolarisation,
        beam: Option<BeamProfile>,
    },
    /// Φ(x, `at`)
    PointSource {
        at: Vec<f64>,
    },
    Dipole {
        at: Vec<f64>,
        moment: Vec<Complex64>,
    },
    /// The f of Δu + k²(1 + m)u = −f.
    Source {
        density: Formula,
    },
    Function(Closure),
    /// So many plane waves, spread evenly.
    Orientations(usize),
    /// Plane waves from all directions.
    RandomOrientation,
}

#[derive(Clone, Debug, PartialEq)]
pub struct BeamProfile {
    pub waist: f64,
    /// By default the origin.
    pub focus: Option<Vec<f64>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub enum IncidentDirection {
    /// +y in the plane, +z in space.
    #[default]
    LastAxis,
    /// Of any length but zero.
    Vector(Vec<f64>),
    /// In the plane, anticlockwise from +x.
    Degrees(f64),
    /// In space, in degrees.
    Spherical { polar: f64, azimuth: f64 },
}

#[derive(Clone, Debug, Default, PartialEq, serde::Deserialize)]
#[serde(rename = "Polarisation")]
pub enum StatedPolarisation {
    /// In the plane, with the electric field along z.
    AlongAxis,
    /// In the plane, with the electric field in it.
    InPlane,
    /// In space, horizontal: a quarter turn anticlockwise about z from the direction, or +x for a wave along z.
    H,
    /// Across H and the direction, and upwards.
    V,
    /// Intensities are averaged over two waves. Sound has no other.
    #[default]
    Unpolarised,
    /// In space: the electric field, of any length but zero.
    #[serde(skip)]
    Vector(Vec<Complex64>),
}

/// What a problem's intensities are averaged over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Averaging {
    /// There is one incident field, so amplitudes mean something.
    None,
    /// Two polarisations of light, along one direction.
    Unpolarised,
    /// So many directions, each with both polarisations if the waves are light.
    Orientations(usize),
    /// All directions and polarisations.
    RandomOrientation,
}

impl Averaging {
    /// Whether the waves come from more than one direction.
    pub fn is_over_orientations(self) -> bool {
        matches!(self, Self::Orientations(_) | Self::RandomOrientation)
    }
}

impl Default for Illumination {
    fn default() -> Self {
        Self::PlaneWave {
            direction: Default::default(),
            polarisation: Default::default(),
            beam: None,
        }
    }
}

fn refuse(inner: &'static str) -> impl Fn(String) -> StatementError {
    move |cause| Setting::Illumination.refuse(cause).within(inner)
}

impl Illumination {
    /// Refuses what is wrong whatever the scatterer.
    pub fn check(&self) -> Result<(), StatementError> {
        match self {
            Self::PlaneWave { direction, beam, .. } => {
                beam.iter()
                    .try_for_each(|it| check_positive("waist", it.waist))
                    .map_err(refuse("waist"))?;
                direction.unit_vector(3).map(drop)
            }
            Self::PointSource { at } | Self::Dipole { at, .. } => {
                StatedVector::new("at", at).map(drop).map_err(refuse("at"))
            }
            Self::Orientations(0) => Err(refuse("count")("`count` must be at least 1".to_owned())),
            Self::Source { .. }
            | Self::Function(_)
            | Self::Orientations(_)
            | Self::RandomOrientation => Ok(()),
        }
    }

    /// That of a plane wave. Anything else is unpolarised.
    pub fn polarisation(&self) -> StatedPolarisation {
        match self {
            Self::PlaneWave { polarisation, .. } => polarisation.clone(),
            _ => StatedPolarisation::Unpolarised,
        }
    }

    /// Whether light that falls like this is a scalar problem.
    pub fn is_along_axis(&self) -> bool {
        matches!(self, Self::PlaneWave { polarisation: StatedPolarisation::AlongAxis, .. })
    }

    /// Where the scattering angle is 90°, for a wave that travels `forward`. In the plane it is a
    /// quarter turn anticlockwise. In space it is a quarter turn further from z, at the wave's azimuth.
    pub(super) fn sideways(&self, forward: Point, dimension: usize) -> Vector {
        match *self {
            _ if dimension == 2 => crossed_axes(forward)[0],
            // The angles say more than the vector does, where the wave passes through a pole.
            Self::PlaneWave {
                direction: IncidentDirection::Spherical { polar, azimuth }, ..
            } => StatedVector::at_angles(polar + 90.0, azimuth).point.into(),
            _ => away_from_z(forward),
        }
    }

    /// The incident field, and what is averaged. Of an average, it gives the first direction.
    pub fn within(
        &self,
        kind: WaveKind,
        dimension: usize,
    ) -> Result<(Incident, Averaging), StatementError> {
        let is_light = kind == WaveKind::Electromagnetic;
        let point = |name: &'static str, components: &[f64]| {
            StatedVector::new(name, components)
                .and_then(|it| it.within(dimension))
                .map_err(refuse(name))
        };
        let (incident, averaging) = match self {
            Self::PlaneWave { direction, polarisation, beam } => {
                let direction = direction.within(dimension)?;
                let is_mixed = is_light && *polarisation == StatedPolarisation::Unpolarised;
                let polarisation = polarisation
                    .within(kind, dimension, direction)
                    .map_err(refuse("polarisation"))?;
                let axis = PlaneWave { direction, polarisation };
                match beam {
                    None if is_mixed => (Incident::PlaneWave(axis), Averaging::Unpolarised),
                    None => (Incident::PlaneWave(axis), Averaging::None),
                    Some(_) if is_mixed => {
                        return Err(
                            Setting::Illumination.refuse("a beam of light needs a `polarisation`")
                        );
                    }
                    Some(BeamProfile { waist, focus }) => {
                        let focus = focus.as_ref().map_or(Ok([0.0; 3]), |it| point("focus", it))?;
                        (
                            Incident::GaussianBeam(GaussianBeam { axis, waist: *waist, focus }),
                            Averaging::None,
                        )
                    }
                }
            }
            Self::PointSource { at } => {
                (Incident::PointSource(PointSource { at: point("at", at)? }), Averaging::None)
            }
            Self::Dipole { at, moment } => {
                let dipole = Dipole {
                    at: point("at", at)?,
                    moment: checked_moment(moment, dimension).map_err(refuse("moment"))?,
                };
                (Incident::Dipole(dipole), Averaging::None)
            }
            Self::Source { density } => {
                check_coordinates(density, dimension).map_err(refuse("density"))?;
                (Incident::Source(VolumeSource { density: density.clone() }), Averaging::None)
            }
            Self::Function(function) => {
                (Incident::Function(IncidentFunction(function.clone())), Averaging::None)
            }
            Self::Orientations(count) => {
                (Incident::along(spread(dimension, 0, *count)), Averaging::Orientations(*count))
            }
            Self::RandomOrientation => {
                let (polar, azimuth) = GENERIC_ANGLES;
                let polar = if dimension == 2 { 90.0 } else { polar };
                let direction = StatedVector::at_angles(polar, azimuth).point;
                (Incident::along(direction), Averaging::RandomOrientation)
            }
        };
        if is_light && matches!(self, Self::PointSource { .. } | Self::Source { .. }) {
            return Err(Setting::Illumination.refuse(
                "this is a scalar source, but light needs a `PlaneWave`, a beam or a `Dipole`; a line current along the \
                 axis of a plane shape is the scalar problem, so for that leave `waves` out",
            ));
        }
        Ok((incident, averaging))
    }
}

impl IncidentDirection {
    /// Its name in an experiment file.
    fn name(&self) -> &'static str {
        match self {
            Self::LastAxis | Self::Vector(_) => "direction",
            Self::Degrees(_) => "degrees",
            Self::Spherical { .. } => "polar",
        }
    }

    /// Only the last axis depends on `dimension`.
    pub fn unit_vector(&self, dimension: usize) -> Result<StatedVector, StatementError> {
        let finite = |angles: &[f64], direction| {
            let is_finite = angles.iter().all(|angle| angle.is_finite());
            if is_finite { Ok(direction) } else { Err("the angle is not finite".to_owned()) }
        };
        let direction = match *self {
            Self::LastAxis => {
                let point = std::array::from_fn(|axis| f64::from(axis + 1 == dimension));
                Ok(StatedVector { point, dimension })
            }
            Self::Vector(ref components) => {
                StatedVector::new("direction", components).and_then(StatedVector::normalised)
            }
            Self::Degrees(degrees) => finite(&[degrees], StatedVector::at_angle(degrees)),
            Self::Spherical { polar, azimuth } => {
                finite(&[polar, azimuth], StatedVector::at_angles(polar, azimuth))
            }
        };
        direction.map_err(refuse(self.name()))
    }

    fn within(&self, dimension: usize) -> Result<Point, StatementError> {
        let direction = self.unit_vector(dimension)?.within(dimension);
        let explained = direction.map_err(|cause| match self {
            Self::LastAxis | Self::Vector(_) => cause,
            Self::Degrees(_) => format!("{cause}, or the angles `polar` and `azimuth`"),
            Self::Spherical { .. } => {
                "`polar` and `azimuth` give a direction in space; a plane shape takes `degrees`"
                    .to_owned()
            }
        });
        explained.map_err(refuse(self.name()))
    }
}

impl StatedPolarisation {
    /// The electric field, if it is one of light in space.
    fn within(
        &self,
        kind: WaveKind,
        dimension: usize,
        direction: Point,
    ) -> Result<Option<Polarisation>, String> {
        let fault = match self {
            Self::Unpolarised => return Ok(None),
            _ if kind == WaveKind::Acoustic => {
                "sound has no `polarisation`; for light, add `waves: Electromagnetic`"
            }
            Self::AlongAxis | Self::InPlane if dimension == 2 => return Ok(None),
            Self::AlongAxis | Self::InPlane => {
                "in space, `polarisation` is a vector across the direction, such as (1, 0, 0)"
            }
            Self::Vector(_) | Self::H | Self::V if dimension == 2 => {
                "in the plane, `polarisation` is `AlongAxis` or `InPlane`, and not a vector"
            }
            Self::H | Self::V => {
                let [horizontal, downwards] = crossed_axes(direction);
                let field = if *self == Self::H { horizontal } else { -downwards };
                return Ok(Some(field.map(|x| rounded(x).into()).into()));
            }
            Self::Vector(field) => return across(field, direction.into()).map(Some),
        };
        Err(fault.to_owned())
    }
}

/// As an experiment file gives it.
impl fmt::Display for StatedPolarisation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self::Vector(field) = self else { return write!(formatter, "{self:?}") };
        let components: Vec<_> = field.iter().copied().map(complex_text).collect();
        write!(formatter, "({})", components.join(", "))
    }
}

fn checked_moment(moment: &[Complex64], dimension: usize) -> Result<[Complex64; 3], String> {
    let largest = moment.iter().map(|part| part.l1_norm()).max_by(f64::total_cmp).unwrap_or(0.0);
    if moment.len() != dimension {
        Err(format!("`moment` needs {dimension} components here, but has {}", moment.len()))
    } else if !SCALES.contains(&largest) {
        Err("the size of `moment` must be between 1e-30 and 1e30".to_owned())
    } else {
        Ok(std::array::from_fn(|axis| {
            moment.get(axis).map_or(Complex64::ZERO, |part| part + Complex64::ZERO)
        }))
    }
}

/// A stated electric field, scaled to length 1 and made exactly transverse.
fn across(field: &[Complex64], direction: Vector) -> Result<Polarisation, String> {
    let &[x, y, z] = field else {
        return Err(format!("`polarisation` needs 3 components, but has {}", field.len()));
    };
    if !field.iter().all(|component| component.is_finite()) {
        return Err("`polarisation` is not finite".to_owned());
    }
    let largest = field.iter().map(|component| component.l1_norm()).fold(0.0, f64::max);
    if largest == 0.0 {
        return Err("the polarisation is zero; give a vector across the direction".to_owned());
    }
    let unit = |field: Vector3<Complex64>| {
        let length = field.iter().map(Complex64::norm_sqr).sum::<f64>().sqrt();
        field.map(|component| component / length)
    };
    let field = unit(Vector3::new(x, y, z).map(|component| component / largest));
    let direction = direction.map(Complex64::from);
    let along = direction.dot(&field);
    let longitudinal = along.norm_sqr().sqrt();
    if longitudinal > MOST_LONGITUDINAL {
        return Err(format!(
            "the polarisation must be across the direction, but its part along the direction is \
             {:.1}% of its length",
            100.0 * longitudinal
        ));
    }
    let transverse = unit(field - direction * along);
    Ok(transverse.map(|e| Complex64::new(rounded(e.re), rounded(e.im))).into())
}
