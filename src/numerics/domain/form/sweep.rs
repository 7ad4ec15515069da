//! Exact moments of a polygon or a polyhedron, by the divergence theorem.
//!
//! The solid is the sum of the columns beneath its facets: added where a facet faces up, and taken
//! away where it faces down. A facet is clipped to the cells. Each fragment gives its own cell the
//! part of its column there, and casts a *shadow* on all the cells beneath. No step asks whether a
//! point is inside, so no position of a facet is a special case.

use super::{NEGLIGIBLE, Portion, Window};
use crate::numerics::domain::legendre::{HIGHEST_ORDER, Line, below};
use crate::numerics::geometry::{Vector, number_in};
use crate::numerics::integration::gauss_rule;

/// A triangle that is clipped by the six faces of a cell has no more corners.
const MOST_CORNERS: usize = 9;

/// A convex polygon, or a segment.
#[derive(Clone, Copy)]
struct Fragment {
    corners: [Vector; MOST_CORNERS],
    count: usize,
}

impl Fragment {
    const EMPTY: Self = Self { corners: [Vector::new(0.0, 0.0, 0.0); MOST_CORNERS], count: 0 };

    fn corners(&self) -> &[Vector] {
        &self.corners[..self.count]
    }

    fn push(&mut self, corner: Vector) {
        if self.count < MOST_CORNERS {
            self.corners[self.count] = corner;
            self.count += 1;
        }
    }

    fn range(&self, axis: usize) -> [f64; 2] {
        let extend = |[low, high]: [f64; 2], x: &Vector| [low.min(x[axis]), high.max(x[axis])];
        self.corners().iter().fold([f64::INFINITY, f64::NEG_INFINITY], extend)
    }

    /// The parts below and above a plane, by Sutherland and Hodgman's method.
    fn split(&self, axis: usize, at: f64, is_closed: bool) -> [Self; 2] {
        let mut parts = [Self::EMPTY; 2];
        for (index, corner) in self.corners().iter().enumerate() {
            let is_above = corner[axis] >= at;
            parts[usize::from(is_above)].push(*corner);
            let next = &self.corners[(index + 1) % self.count];
            if (is_closed || index + 1 < self.count) && (next[axis] >= at) != is_above {
                let share = (at - corner[axis]) / (next[axis] - corner[axis]);
                let mut crossing = corner + share * (next - corner);
                crossing[axis] = at;
                parts.iter_mut().for_each(|part| part.push(crossing));
            }
        }
        parts
    }
}

pub struct Sweep<'a> {
    window: &'a Window<'a>,
    /// The axis that the columns are along.
    up: usize,
    /// The window's, with one more layer of cells for all that is above it.
    size: [usize; 3],
    /// For each cell that has a fragment: its own moments, and then those of the shadow.
    sums: Vec<Vec<f64>>,
    /// The moments that are constant along a column.
    flat: Vec<(usize, [usize; 3])>,
    lines: [Line; 3],
}

impl<'a> Sweep<'a> {
    pub fn new(window: &'a Window<'a>) -> Self {
        let up = window.basis.dimension - 1;
        let mut size = window.size;
        size[up] += 1;
        let flat = window.basis.degrees().enumerate().filter(|(_, own)| own[up] == 0).collect();
        let sums = vec![Vec::new(); size.iter().product()];
        Self { window, up, size, sums, flat, lines: [[0.0; HIGHEST_ORDER + 2]; 3] }
    }

    /// A facet, in the window's coordinates.
    pub fn add(&mut self, corners: [Vector; 3], weight: f64) {
        let mut fragment = Fragment::EMPTY;
        corners[..=self.up].iter().for_each(|&corner| fragment.push(corner));
        self.clip(fragment, 0, [0; 3], weight);
    }

    /// Cuts a fragment into the layers of cells along `axis`, and then along the later axes.
    fn clip(&mut self, mut rest: Fragment, axis: usize, mut cell: [usize; 3], weight: f64) {
        if axis > self.up {
            return self.integrate(&rest, cell, weight);
        }
        let is_closed = self.up == 2;
        let [low, high] = rest.range(axis);
        if high < 0.0 {
            return;
        } else if low < 0.0 {
            rest = rest.split(axis, 0.0, is_closed)[1];
        }
        let last = self.size[axis] - 1;
        let first = if axis == self.up { (low as usize).min(last) } else { low as usize };
        for layer in first..=last {
            cell[axis] = layer;
            let ceiling = (layer + 1) as f64;
            if high <= ceiling || (axis == self.up && layer == last) {
                return self.clip(rest, axis + 1, cell, weight);
            }
            let [own, above] = rest.split(axis, ceiling, is_closed);
            self.clip(own, axis + 1, cell, weight);
            rest = above;
        }
    }

    fn integrate(&mut self, fragment: &Fragment, cell: [usize; 3], weight: f64) {
        let Some((first, others)) = fragment.corners().split_first() else { return };
        let lowest = Vector::from(cell.map(|x| x as f64));
        let own = |x: &Vector| 2.0 * (x - lowest) - Vector::repeat(1.0);
        let number = number_in(self.size, cell);
        // The integrand has one degree more than the moments, and a triangle's Jacobian adds one.
        let rule = gauss_rule((self.window.basis.order + self.up + 2) / 2);
        let a = own(first);
        if let (1, [end, ..]) = (self.up, others) {
            let along = own(end) - a;
            for &(s, own_weight) in rule {
                let weight = -weight * own_weight * along.x / 2.0;
                self.add_node(number, &(a + (s + 1.0) / 2.0 * along), weight);
            }
            return;
        }
        for pair in others.windows(2) {
            let [b, c] = [own(&pair[0]) - a, own(&pair[1]) - a];
            let scale = weight * (b.x * c.y - b.y * c.x) / 4.0;
            for (&(s, outer), &(t, inner)) in
                rule.iter().flat_map(|s| rule.iter().map(move |t| (s, t)))
            {
                let [s, t] = [(s + 1.0) / 2.0, (t + 1.0) / 2.0];
                self.add_node(number, &(a + s * (b + t * (c - b))), scale * outer * inner * s);
            }
        }
    }

    /// `weight` is a part of the cell's floor.
    fn add_node(&mut self, number: usize, point: &Vector, weight: f64) {
        if weight == 0.0 {
            return;
        }
        let basis = self.window.basis;
        let sums = &mut self.sums[number];
        sums.resize(basis.len() + self.flat.len(), 0.0);
        let (own, shadow) = sums.split_at_mut(basis.len());
        basis.write_lines(point, &mut self.lines);
        for (sum, (_, [x, y, _])) in shadow.iter_mut().zip(&self.flat) {
            *sum += weight * self.lines[0][*x] * self.lines[1][*y];
        }
        self.lines[self.up] = below(point[self.up], basis.order);
        basis.add_product(weight, &self.lines, own);
    }

    /// Goes down each column, and adds up the shadows.
    pub fn finish(self) -> Vec<Portion> {
        let basis = self.window.basis;
        let height = self.window.size[self.up];
        let columns = self.window.len() / height;
        let mut portions = vec![Portion::Empty; self.window.len()];
        for column in 0..columns {
            let mut shade = basis.zeros();
            for layer in (0..=height).rev() {
                let sums = &self.sums[layer * columns + column];
                if let Some(portion) = portions.get_mut(layer * columns + column) {
                    let own = |index: usize| sums.get(index).copied().unwrap_or(0.0);
                    let fraction = shade[0] + own(0);
                    let is_cut = (NEGLIGIBLE..=1.0 - NEGLIGIBLE).contains(&fraction);
                    let count = if is_cut { basis.len() } else { 1 };
                    let moments = (0..count).map(|index| shade[index] + own(index));
                    *portion = Portion::new(moments.collect(), NEGLIGIBLE);
                }
                let shadow = sums.iter().skip(basis.len());
                self.flat.iter().zip(shadow).for_each(|((index, _), sum)| shade[*index] += sum);
            }
        }
        portions
    }
}
