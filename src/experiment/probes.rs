//! The points and directions at which fields are measured.

use std::f64::consts::PI;
use std::sync::Arc;

use super::{Diagnostic, Span};
use crate::numerics::formula::Formula;
use crate::numerics::geometry::Vector;
use crate::numerics::{Incident, PlaneWave, Point, PointSource, Problem, Scatterer};
use crate::syntax::limits::{MAX_COORDINATE, MAX_PROBES};
use crate::syntax::{Coordinates, Record, Value, sin_cos, sweep, vectors};

/// One for each degree.
const DEFAULT_COUNT: usize = 360;

#[derive(Clone, Debug)]
pub struct Probes(Layout);

#[derive(Clone, Debug)]
enum Layout {
    Points(Arc<[Coordinates]>),
    Directions(Arc<[Coordinates]>),
    /// Evenly around a circle or a sphere. Without a radius they are directions.
    Around {
        count: usize,
        plane: Option<Plane>,
        radius: Option<(Formula, Span)>,
        centre: Option<Coordinates>,
    },
    /// A full turn from the incident direction.
    FromIncident {
        count: usize,
    },
}

/// A circle's first and second axes, and where they were named.
#[derive(Clone, Copy, Debug)]
struct Plane(usize, usize, Span);

impl Probes {
    /// From `directions:`, `degrees:`, or `count:` and `plane:`.
    pub(super) fn directions(record: &Record) -> Result<Self, Diagnostic> {
        record.at_most_one(&["directions", "degrees", "plane"])?;
        let listed: Result<_, _> = match record.at_most_one(&["directions", "degrees", "count"])? {
            Some(("directions", list)) => vectors(list)?
                .iter()
                .map(|value| Coordinates::direction(value, "directions"))
                .collect(),
            Some(("degrees", list)) => {
                sweep::expand(list)?.iter().map(|value| Coordinates::angle(value)).collect()
            }
            _ => return Self::around(record, None),
        };
        Ok(Self(Layout::Directions(listed?)))
    }

    /// From `points:`, or `radius:` with `count:`, `centre:` and `plane:`.
    pub(super) fn points(record: &Record) -> Result<Self, Diagnostic> {
        let (field, value) = record.exactly_one(&["points", "radius"])?;
        if field == "radius" {
            return Self::around(record, Some((value.formula(&["h0"])?, value.span)));
        }
        for field in ["count", "centre", "plane"] {
            record.at_most_one(&["points", field])?;
        }
        let points = vectors(value)?.iter().map(|value| Coordinates::read(value, "points"));
        Ok(Self(Layout::Points(points.collect::<Result<_, _>>()?)))
    }

    pub(super) fn angles(record: &Record) -> Result<Self, Diagnostic> {
        Ok(Self(Layout::FromIncident { count: count(record)? }))
    }

    fn around(record: &Record, radius: Option<(Formula, Span)>) -> Result<Self, Diagnostic> {
        let plane = |value: &Value| {
            let planes = [("XY", (0, 1)), ("XZ", (0, 2)), ("YZ", (1, 2))];
            value.keyword("plane", &planes).map(|(first, second)| Plane(first, second, value.span))
        };
        Ok(Self(Layout::Around {
            count: count(record)?,
            plane: record.optional("plane", plane)?,
            radius,
            centre: record.optional("centre", |value| Coordinates::read(value, "centre"))?,
        }))
    }

    /// Refuses probes that do not suit a problem.
    pub(super) fn check(
        &self,
        scatterer: &Scatterer,
        total: Option<&Incident>,
    ) -> Result<(), Diagnostic> {
        let dimension = scatterer.dimension();
        match &self.0 {
            Layout::Points(listed) | Layout::Directions(listed) => {
                listed.iter().try_for_each(|probe| {
                    let at = probe.within(dimension)?;
                    if total == Some(&Incident::PointSource(PointSource { at })) {
                        return Err(probe
                            .span
                            .error("the total field is infinite here, at the point source"));
                    }
                    Ok(())
                })
            }
            Layout::Around { plane: Some(Plane(_, 2, span)), .. } if dimension == 2 => {
                Err(span.error("a plane shape has no z; remove `plane`"))
            }
            Layout::Around { radius: Some((radius, span)), centre, .. } => {
                let radius = radius.evaluate(&[scatterer.diameter()]);
                if !(radius.im == 0.0 && radius.re > 0.0 && radius.re <= MAX_COORDINATE) {
                    return Err(span.error(format!(
                        "`radius` must be positive, and at most {MAX_COORDINATE:e}"
                    )));
                }
                centre.map_or(Ok(()), |centre| centre.within(dimension).map(|_| ()))
            }
            _ => Ok(()),
        }
    }

    pub fn count(&self) -> usize {
        match &self.0 {
            Layout::Points(listed) | Layout::Directions(listed) => listed.len(),
            Layout::Around { count, .. } | Layout::FromIncident { count } => *count,
        }
    }

    /// The points, or unit directions, for one of a setup's problems.
    pub fn positions(&self, scatterer: &Scatterer, problem: &Problem) -> Vec<Point> {
        let dimension = scatterer.dimension();
        match &self.0 {
            Layout::Points(listed) | Layout::Directions(listed) => {
                listed.iter().map(|probe| probe.point).collect()
            }
            Layout::Around { count, plane, radius, centre } => {
                let axis = |axis| Vector::ith(axis, 1.0);
                let directions = (0..*count).map(|index| match plane {
                    Some(Plane(first, second, _)) => {
                        turned(axis(*first), axis(*second), index, *count)
                    }
                    None => spread(dimension, index, *count),
                });
                let Some((radius, _)) = radius else { return directions.collect() };
                let radius = radius.evaluate(&[scatterer.diameter()]).re;
                let centre = centre.map_or_else(|| scatterer.barycentre(), |centre| centre.point);
                directions
                    .map(|unit| std::array::from_fn(|i| centre[i] + radius * unit[i]))
                    .collect()
            }
            Layout::FromIncident { count } => {
                let forward = match problem.incident {
                    Incident::PlaneWave(PlaneWave { direction, .. }) => Vector::from(direction),
                    _ => Vector::x(),
                };
                // Anticlockwise about z; for a wave along z, towards +x.
                let sideways =
                    Vector::z().cross(&forward).try_normalize(1e-9).unwrap_or(Vector::x());
                (0..*count).map(|index| turned(forward, sideways, index, *count)).collect()
            }
        }
    }

    /// A probe's angle in degrees, if the probes are on a circle: from its first axis, or, for a
    /// phase function, from the incident direction.
    pub fn degrees(&self, probe: usize, dimension: usize) -> Option<f64> {
        match &self.0 {
            Layout::Points(_) => None,
            Layout::Directions(_) | Layout::Around { plane: None, .. } if dimension == 3 => None,
            Layout::Directions(listed) => {
                let [x, y, _] = listed.get(probe)?.point;
                Some(((y.atan2(x).to_degrees() * 1e10).round() / 1e10).rem_euclid(360.0))
            }
            _ => Some(360.0 * probe as f64 / self.count() as f64),
        }
    }
}

fn count(record: &Record) -> Result<usize, Diagnostic> {
    let count = record.optional("count", |value| {
        value.whole("count", 1..=MAX_PROBES).map_err(|error| match value.real("count") {
            Ok(count) if count > MAX_PROBES as f64 => value.error(error.message + " probes"),
            _ => error,
        })
    })?;
    Ok(count.unwrap_or(DEFAULT_COUNT))
}

/// Step `index` of `count` around the circle from `first` towards `second`.
fn turned(first: Vector, second: Vector, index: usize, count: usize) -> Point {
    let (sin, cos) = sin_cos(360.0 * index as f64 / count as f64);
    (cos * first + sin * second).add_scalar(0.0).into()
}

/// One of `count` unit vectors spread evenly: anticlockwise from +x in the plane, and in space on
/// the Fibonacci spiral, which gives each an equal share of the sphere.
pub fn spread(dimension: usize, index: usize, count: usize) -> Point {
    if dimension == 2 {
        return turned(Vector::x(), Vector::y(), index, count);
    }
    let z = 1.0 - (2 * index + 1) as f64 / count as f64;
    let (sin, cos) = (index as f64 * PI * (3.0 - 5f64.sqrt())).sin_cos();
    let radius = (1.0 - z * z).sqrt();
    [radius * cos, radius * sin, z]
}
