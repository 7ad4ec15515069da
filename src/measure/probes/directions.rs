//! The directions in which a far field is measured.

use serde::Deserialize;

use super::Probes;
use super::around::{Around, ProbeCount};
use crate::numerics::{CheckedProblem, CheckedScatterer, Point};
use crate::syntax::{
    CoordinatePlane, Coordinates, Diagnostic, Direction, PlaneAngle, Spanned, SweptList, Value,
    VectorList, at_most_one, deserialize_with,
};

/// Rounding an angle to this many parts of a degree gives back the one that was typed.
const PARTS_OF_A_DEGREE: f64 = 1e10;

#[derive(Deserialize)]
struct DirectionFields {
    count: Option<Spanned<ProbeCount>>,
    directions: Option<Spanned<VectorList<Direction>>>,
    degrees: Option<Spanned<SweptList<PlaneAngle>>>,
    plane: Option<Spanned<CoordinatePlane>>,
}

pub enum Directions {
    Listed(Vec<Coordinates>),
    Around(Around),
}

deserialize_with!(Directions::read);

impl Directions {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let DirectionFields { count, directions, degrees, plane } = value.read()?;
        at_most_one(&[&directions, &degrees, &plane])?;
        at_most_one(&[&directions, &degrees, &count])?;
        Ok(if let Some(directions) = directions {
            Self::Listed(directions.0.iter().map(|direction| direction.0).collect())
        } else if let Some(degrees) = degrees {
            Self::Listed(degrees.values()?.iter().map(|angle| angle.0).collect())
        } else {
            Self::Around(Around { count: ProbeCount::or_default(count), plane })
        })
    }
}

impl Probes for Directions {
    fn count(&self) -> usize {
        match self {
            Self::Listed(listed) => listed.len(),
            Self::Around(around) => around.count,
        }
    }

    fn check(&self, scatterer: &CheckedScatterer) -> Result<(), Diagnostic> {
        let dimension = scatterer.dimension();
        match self {
            Self::Listed(listed) => {
                listed.iter().try_for_each(|direction| direction.within(dimension).map(drop))
            }
            Self::Around(around) => around.check(dimension),
        }
    }

    fn positions(&self, case: &CheckedProblem) -> Vec<Point> {
        match self {
            Self::Listed(listed) => listed.iter().map(|direction| direction.point).collect(),
            Self::Around(around) => around.directions(case.shape.scatterer.dimension()).collect(),
        }
    }

    fn degrees(&self, probe: usize, dimension: usize) -> Option<f64> {
        match self {
            Self::Listed(listed) => {
                let [x, y, _] = listed.get(probe).filter(|_| dimension == 2)?.point;
                let parts = (y.atan2(x).to_degrees() * PARTS_OF_A_DEGREE).round();
                Some((parts / PARTS_OF_A_DEGREE).rem_euclid(360.0))
            }
            Self::Around(around) => around.degrees(probe, dimension),
        }
    }
}
