//! `grid`: points in rows along the axes, between two opposite corners.

use serde::Deserialize;

use super::around::ProbeCount;
use crate::numerics::Point;
use crate::syntax::limits::{MAX_PROBES, grouped};
use crate::syntax::{Coordinates, Diagnostic, Value, deserialize_with};

#[derive(Deserialize)]
#[serde(rename = "Grid")]
struct GridFields {
    from: Coordinates,
    to: Coordinates,
    count: Value,
}

pub struct ProbeGrid {
    from: Coordinates,
    to: Coordinates,
    /// The number of points along each axis, both ends included.
    counts: [usize; 3],
}

deserialize_with!(ProbeGrid::read);

impl ProbeGrid {
    fn read(value: &Value) -> Result<Self, Diagnostic> {
        let GridFields { from, to, count } = value.read()?;
        let dimension = from.dimension;
        if to.dimension != dimension {
            return Err(to.span.error(format!("`to` needs {dimension} components, as `from` has")));
        }
        let for_each_axis = count.components();
        if for_each_axis.is_some_and(|counts| counts.len() != dimension) {
            return Err(count.mismatch(&format!("one count, or {dimension} in brackets")));
        }
        let mut counts = [1; 3];
        for (axis, name) in ["x", "y", "z"].into_iter().enumerate().take(dimension) {
            let written = for_each_axis.map_or(&count, |counts| &counts[axis]);
            let ProbeCount(given) = written.read()?;
            let is_flat = from.point[axis] == to.point[axis];
            if !is_flat && given == 1 {
                let cause = format!("`count` must be at least 2 along {name}, to reach both ends");
                return Err(written.error(cause));
            } else if is_flat && given > 1 && for_each_axis.is_some() {
                let cause = format!("`from` and `to` have the same {name}, so its count must be 1");
                return Err(written.error(cause));
            }
            counts[axis] = if is_flat { 1 } else { given };
        }
        let total: f64 = counts.iter().map(|&count| count as f64).product();
        if total > MAX_PROBES as f64 {
            let [total, limit] = [total, MAX_PROBES as f64].map(grouped);
            let cause = format!("the grid has {total} probes, over the limit of {limit}");
            return Err(count.error(cause));
        }
        Ok(Self { from, to, counts })
    }

    pub fn count(&self) -> usize {
        self.counts.iter().product()
    }

    pub fn is_line(&self) -> bool {
        self.counts.contains(&self.count())
    }

    pub fn corners(&self) -> [Coordinates; 2] {
        [self.from, self.to]
    }

    /// The coordinates along one axis.
    pub fn axis(&self, axis: usize) -> Vec<f64> {
        let [from, to] = self.corners().map(|corner| corner.point[axis]);
        let last = self.counts[axis] - 1;
        let at = |step: usize| match step {
            0 => from,
            _ if step == last => to,
            _ => (from * (last - step) as f64 + to * step as f64) / last as f64,
        };
        (0..=last).map(at).collect()
    }

    /// x varies fastest, and z slowest.
    pub fn points(&self) -> Vec<Point> {
        let [xs, ys, zs] = [0, 1, 2].map(|axis| self.axis(axis));
        let mut points = Vec::with_capacity(self.count());
        for &z in &zs {
            for &y in &ys {
                points.extend(xs.iter().map(|&x| [x, y, z]));
            }
        }
        points
    }
}
