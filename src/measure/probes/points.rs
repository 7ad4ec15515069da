//! The points at which a near field is measured.

use serde::Deserialize;

use super::Probes;
use super::around::{Around, ProbeCount};
use super::grid::ProbeGrid;
use crate::numerics::formula::Formula;
use crate::numerics::{CheckedProblem, CheckedScatterer, Point};
use crate::syntax::limits::MAX_COORDINATE;
use crate::syntax::{
    CoordinatePlane, Coordinates, Diagnostic, Spanned, Value, VectorList, at_most_one,
    deserialize_with,
};

#[derive(Deserialize)]
struct PointFields {
    radius: Option<Value>,
    count: Option<Spanned<ProbeCount>>,
    centre: Option<Spanned<Coordinates>>,
    plane: Option<Spanned<CoordinatePlane>>,
    points: Option<Spanned<VectorList<Coordinates>>>,
    grid: Option<Spanned<ProbeGrid>>,
}

pub enum Points {
    /// Written one by one.
    Listed(Vec<Coordinates>),
    /// On a circle or a sphere, by default about the barycentre. The radius is a formula in h0.
    Around { around: Around, radius: Spanned<Formula>, centre: Option<Coordinates> },
    /// In rows along the axes.
    Grid(ProbeGrid),
}

deserialize_with!(Points::read);

impl Points {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let fields: Spanned<PointFields> = value.read()?;
        let PointFields { radius, count, centre, plane, points, grid } = fields.value;
        at_most_one(&[&points, &grid, &radius])?;
        at_most_one(&[&points, &grid, &count])?;
        at_most_one(&[&points, &grid, &centre])?;
        at_most_one(&[&points, &grid, &plane])?;
        if let Some(points) = points {
            Ok(Self::Listed(points.value.0))
        } else if let Some(grid) = grid {
            Ok(Self::Grid(grid.value))
        } else if let Some(radius) = radius {
            Ok(Self::Around {
                around: Around { count: ProbeCount::or_default(count), plane },
                radius: Spanned::new(radius.formula(&["h0"])?, radius.span),
                centre: centre.map(|centre| centre.value),
            })
        } else {
            Err(fields.span.error("this measure needs one of `points`, `radius` and `grid`"))
        }
    }

    /// The points that were written one by one.
    pub fn listed(&self) -> &[Coordinates] {
        if let Self::Listed(listed) = self { listed } else { &[] }
    }
}

impl Probes for Points {
    fn count(&self) -> usize {
        match self {
            Self::Listed(listed) => listed.len(),
            Self::Around { around, .. } => around.count,
            Self::Grid(grid) => grid.count(),
        }
    }

    fn check(&self, scatterer: &CheckedScatterer) -> Result<(), Diagnostic> {
        let dimension = scatterer.dimension();
        let fits = |point: &Coordinates| point.within(dimension).map(drop);
        match self {
            Self::Listed(listed) => listed.iter().try_for_each(fits),
            Self::Grid(grid) => grid.corners().iter().try_for_each(fits),
            Self::Around { around, radius, centre } => {
                around.check(dimension)?;
                let length = radius.evaluate(&[scatterer.diameter()]);
                if !(length.im == 0.0 && length.re > 0.0 && length.re <= MAX_COORDINATE) {
                    let cause =
                        format!("`radius` must be positive, and at most {MAX_COORDINATE:e}");
                    return Err(radius.error(cause));
                }
                centre.iter().try_for_each(fits)
            }
        }
    }

    fn positions(&self, case: &CheckedProblem) -> Vec<Point> {
        match self {
            Self::Listed(listed) => listed.iter().map(|probe| probe.point).collect(),
            Self::Grid(grid) => grid.points(),
            Self::Around { around, .. } => {
                let (centre, radius) = self.sphere(case).unwrap_or_default();
                let point = |unit: Point| std::array::from_fn(|i| centre[i] + radius * unit[i]);
                around.directions(case.shape.scatterer.dimension()).map(point).collect()
            }
        }
    }

    fn sphere(&self, case: &CheckedProblem) -> Option<(Point, f64)> {
        let Self::Around { radius, centre, .. } = self else { return None };
        let scatterer = &case.shape.scatterer;
        let barycentre = || scatterer.bulk_in(&case.problem).barycentre;
        let centre = centre.map_or_else(barycentre, |centre| centre.point);
        Some((centre, radius.evaluate(&[scatterer.diameter()]).re))
    }

    fn degrees(&self, probe: usize, dimension: usize) -> Option<f64> {
        match self {
            Self::Listed(_) | Self::Grid(_) => None,
            Self::Around { around, .. } => around.degrees(probe, dimension),
        }
    }

    fn grid(&self) -> Option<&ProbeGrid> {
        if let Self::Grid(grid) = self { Some(grid) } else { None }
    }
}
