//! `plane`, `x`, `y` and `z`: the rectangle that a picture shows.

use crate::experiment::figure::fields::AxisRange;
use crate::experiment::figure::model::Slice;
use crate::numerics::CheckedScatterer;
use crate::syntax::{CoordinatePlane, Diagnostic, Span, Spanned, Value};

/// The side of a picture over that of its scatterer: close, or with the waves around it.
pub const CLOSE: f64 = 1.04;
pub const WIDE: f64 = 1.8;
/// A barycentre within this part of a picture from 0 is cut at 0, since the cut is named in a title.
const NEAR_ZERO: f64 = 1e-6;

/// The fields that place a picture.
pub struct Framing<'a> {
    pub plane: &'a Option<Spanned<CoordinatePlane>>,
    /// x, y and z: each a range, or the place of a cut.
    pub coordinates: [&'a Option<Value>; 3],
    pub span: Span,
}

impl Framing<'_> {
    /// A square `zoom` times the size of the scatterer, but for the coordinates that are given.
    pub fn slice(&self, scatterer: &CheckedScatterer, zoom: f64) -> Result<Slice, Diagnostic> {
        let Self { plane, coordinates, span } = *self;
        let in_space = scatterer.dimension() == 3;
        let of_solid =
            plane.as_ref().map(|plane| plane.span).or(coordinates[2].as_ref().map(|z| z.span));
        if let Some(span) = of_solid.filter(|_| !in_space) {
            return Err(span.error("a plane shape is drawn in x and y; slices are for solids"));
        }
        let is_fixed =
            |axis: usize| coordinates[axis].as_ref().is_some_and(|v| v.components().is_none());
        let axes = match plane.as_deref() {
            Some(plane) => plane.axes(),
            None if !in_space || is_fixed(2) => [0, 1],
            None if is_fixed(0) => [1, 2],
            None => [0, 2],
        };

        let [low, high] = scatterer.bounds();
        let half = zoom * axes.iter().map(|&i| high[i] - low[i]).fold(0.0, f64::max) / 2.0;
        let side = |axis: usize| {
            let middle = (low[axis] + high[axis]) / 2.0;
            let given = coordinates[axis].as_ref().map(Value::read::<AxisRange>).transpose()?;
            Ok::<_, Diagnostic>(given.map_or([middle - half, middle + half], |given| given.0))
        };
        let extent = [side(axes[0])?, side(axes[1])?];
        let aspect = (extent[1][1] - extent[1][0]) / (extent[0][1] - extent[0][0]);
        if !(0.1..=10.0).contains(&aspect) {
            return Err(span.error("one side of this picture is over 10 times the other"));
        }
        let normal = 3 - axes[0] - axes[1];
        let depth = coordinates[normal].as_ref().map(Value::read).transpose()?;
        let middle = || Some(scatterer.barycentre()[normal]).filter(|x| x.abs() > NEAR_ZERO * half);
        let depth = in_space.then(|| depth.or_else(middle).unwrap_or(0.0));
        Ok(Slice { axes, extent, depth })
    }
}
