//! The projection of a formula onto the polynomials of a cell, even where it jumps or has a kink.
//!
//! A formula jumps or has a kink only where one of its *switches* is 0, such as the argument of a
//! `step`. The integral is taken one axis at a time, and each line is cut where the integrand is
//! not smooth. That is the method of Saye (*SIAM J. Sci. Comput.* 37, 2015). On the innermost axis
//! the cuts are the zeros of the switches. On an outer axis they are the zeros along the cell's
//! edges in that direction.

use num_complex::Complex64;

use super::grid::{DyadicCell, DyadicGrid};
use crate::numerics::array::sorted_indices;
use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::gauss_rule;

/// The points of a line between which a change of sign is looked for.
const KNOTS: [f64; 5] = [-1.0, -0.5, 0.0, 0.5, 1.0];
/// The error allowed in a zero, where the cell reaches from −1 to 1.
const ZERO_ERROR: f64 = 1e-11;
/// The most steps that are spent on one zero.
const MOST_STEPS: usize = 50;

/// Its points are in the cell's own coordinates, from −1 to 1.
pub struct CellQuadrature<'a> {
    grid: &'a DyadicGrid,
    density: &'a Formula,
    centre: Vector,
    half_side: f64,
    /// The switches that may be 0 in the cell.
    switches: Vec<&'a Formula>,
    /// The axes, from the innermost integral out. The first is the nearest to the normal of the
    /// jump.
    axes: Vec<usize>,
}

impl<'a> CellQuadrature<'a> {
    pub fn new(
        grid: &'a DyadicGrid,
        density: &'a Formula,
        switches: &'a [Formula],
        cell: DyadicCell,
    ) -> Self {
        let [centre, reach] = [grid.centre(cell), grid.reach(cell)];
        let may_vanish = |switch: &&Formula| switch.enclose(&centre, &reach).may_vanish();
        let switches: Vec<_> = switches.iter().filter(may_vanish).collect();
        let normal = |switch: &&Formula| {
            let at = |axis, sign: f64| {
                switch.evaluate((centre + Vector::ith(axis, sign * reach.x)).as_slice()).re
            };
            grid.vector(|axis| (at(axis, 1.0) - at(axis, -1.0)).abs()).try_normalize(0.0)
        };
        let normal: Vector = switches.iter().filter_map(normal).sum();
        let axes = sorted_indices(grid.dimension, &|a, b| normal[b].total_cmp(&normal[a]));
        Self { grid, density, centre, half_side: reach.x, switches, axes }
    }

    pub fn has_switches(&self) -> bool {
        !self.switches.is_empty()
    }

    /// The coefficients, by Gauss rules of so many nodes.
    pub fn project(&self, nodes: usize) -> Result<Vec<Complex64>, Error> {
        let length = self.grid.degree + 1;
        let mut moments = vec![Complex64::ZERO; length.pow(self.axes.len() as u32)];
        self.add_moments(&self.axes, Vector::zeros(), nodes, &mut moments)?;
        let place = |powers: [usize; 3]| {
            self.axes.iter().rev().fold(0, |place, &axis| place * length + powers[axis])
        };
        Ok(self.grid.terms.iter().map(|term| moments[place(term.powers)]).collect())
    }

    /// Adds the means over `axes`, through a point, of the density times each product of
    /// polynomials along them. The degree along the first runs fastest.
    fn add_moments(
        &self,
        axes: &[usize],
        mut point: Vector,
        nodes: usize,
        moments: &mut [Complex64],
    ) -> Result<(), Error> {
        let Some((&axis, inner_axes)) = axes.split_last() else {
            moments[0] = super::finite_value(self.density, &self.placed(&point))?;
            return Ok(());
        };
        let mut inner = vec![Complex64::ZERO; moments.len() / (self.grid.degree + 1)];
        for ends in self.cuts(axis, inner_axes, point).windows(2) {
            let half = (ends[1] - ends[0]) / 2.0;
            for &(x, weight) in gauss_rule(nodes) {
                point[axis] = ends[0] + half * (x + 1.0);
                inner.fill(Complex64::ZERO);
                self.add_moments(inner_axes, point, nodes, &mut inner)?;
                let values = self.grid.line(point[axis]);
                for (sums, value) in moments.chunks_mut(inner.len()).zip(values) {
                    let factor = half * weight * value;
                    sums.iter_mut().zip(&inner).for_each(|(sum, term)| *sum += factor * term);
                }
            }
        }
        Ok(())
    }

    fn placed(&self, point: &Vector) -> Vector {
        self.centre + self.half_side * point
    }

    /// The ends of the parts of a line on which the integral over the inner axes is smooth.
    fn cuts(&self, axis: usize, inner_axes: &[usize], mut point: Vector) -> Vec<f64> {
        let mut cuts = vec![-1.0, 1.0];
        for edge in 0..1 << inner_axes.len() {
            for (bit, &inner) in inner_axes.iter().enumerate() {
                point[inner] = if edge >> bit & 1 == 1 { 1.0 } else { -1.0 };
            }
            // A switch may turn where one inside it is 0, as w − |r − 1| does.
            let mut knots = KNOTS.to_vec();
            for switch in &self.switches {
                let along = |x: f64| {
                    let mut point = point;
                    point[axis] = x;
                    switch.evaluate(self.placed(&point).as_slice()).re
                };
                let samples: Vec<_> = knots.iter().map(|&x| [x, along(x)]).collect();
                let zeros =
                    samples.windows(2).filter(|ends| (ends[0][1] < 0.0) != (ends[1][1] < 0.0));
                let zeros: Vec<_> =
                    zeros.map(|ends| zero_between(along, ends[0], ends[1])).collect();
                cuts.extend(&zeros);
                knots.extend(zeros);
                knots.sort_unstable_by(f64::total_cmp);
            }
        }
        cuts.sort_unstable_by(f64::total_cmp);
        cuts.dedup_by(|a, b| *a - *b <= ZERO_ERROR);
        cuts
    }
}

/// The Illinois method, from two points with values of opposite signs.
fn zero_between(function: impl Fn(f64) -> f64, mut older: [f64; 2], mut newer: [f64; 2]) -> f64 {
    for _ in 0..MOST_STEPS {
        let share = newer[1] / (newer[1] - older[1]);
        let step = if share.is_nan() { 0.5 } else { share } * (older[0] - newer[0]);
        let x = newer[0] + step;
        if step.abs() <= ZERO_ERROR {
            return x;
        }
        let value = function(x);
        older = if (value < 0.0) == (newer[1] < 0.0) { [older[0], older[1] / 2.0] } else { newer };
        newer = [x, value];
    }
    newer[0]
}
