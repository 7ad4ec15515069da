//! Exact moments of a polygon or a polyhedron, by the divergence theorem.
//!
//! The solid is the sum of the columns beneath its facets: added where a facet faces up, and taken
//! away where it faces down. A facet is clipped to the cells. Each fragment gives its own cell the
//! part of its column there, and casts a *shadow* on all the cells beneath. No step asks whether a
//! point is inside, so no position of a facet is a special case.

use std::array::from_fn;

use pulp::Arch;

use crate::numerics::domain::form::{CellWindow, NEGLIGIBLE, Portion};
use crate::numerics::domain::legendre::{AXIS_ZEROS, PointPack, write_packs, write_packs_below};
use crate::numerics::domain::slice::Fragment;
use crate::numerics::geometry::{Vector, number_in};
use crate::numerics::integration::{Monomials, gauss_rule};

pub struct ColumnSums<'a> {
    window: &'a CellWindow<'a>,
    /// The axis that the columns are along.
    up: usize,
    /// The window's size, with one more layer of cells for all that is above it.
    size: [usize; 3],
    /// Each cell with a fragment has a *run* of sums for each product of polynomials across the
    /// columns: its moment over the shadow, and then its moments by degree along the column.
    sums: Vec<Vec<f64>>,
    /// The degrees of those products.
    runs: Vec<[usize; 2]>,
    /// A Gauss rule on the unit square or interval: two coordinates and the weights.
    nodes: Vec<[PointPack; 3]>,
    /// The sums of one fragment.
    packs: Vec<PointPack>,
    /// The polynomials along x, along y and along the column, and the integrals of the last.
    lines: [Vec<PointPack>; 4],
}

impl<'a> ColumnSums<'a> {
    pub fn new(window: &'a CellWindow<'a>) -> Self {
        let (up, order) = (window.basis.dimension - 1, window.basis.order);
        let mut size = window.size;
        size[up] += 1;
        let flat = window.basis.degrees().filter(|degrees| degrees[up] == 0);
        let runs: Vec<_> = flat.map(|[x, y, _]| [x, y]).collect();

        // The integrand has one degree more than the moments, and a patch's Jacobian adds one.
        let rule = gauss_rule((order + up + 2) / 2);
        let across = if up == 2 { rule } else { gauss_rule(1) };
        let node =
            |(s, a): (f64, f64), (t, b): (f64, f64)| [(s + 1.0) / 2.0, (t + 1.0) / 2.0, a * b];
        let nodes: Vec<_> =
            rule.iter().flat_map(|&s| across.iter().map(move |&t| node(s, t))).collect();
        let packed = |four: &[[f64; 3]]| {
            from_fn(|i| PointPack::from_fn(|lane, _| four.get(lane).map_or(0.0, |node| node[i])))
        };
        Self {
            window,
            up,
            size,
            sums: vec![Vec::new(); size.iter().product()],
            nodes: nodes.chunks(4).map(packed).collect(),
            packs: vec![PointPack::zeros(); runs.len() + window.basis.len()],
            runs,
            lines: [1, 1, 2, 1].map(|more| vec![PointPack::repeat(1.0); order + more]),
        }
    }

    /// A facet, in the window's coordinates. The `sign` is −1 if those are reflected.
    pub fn add(&mut self, corners: [Vector; 3], sign: f64) {
        if self.up == 2 && self.is_beside(corners) {
            return;
        }
        self.clip(Fragment::of(&corners[..=self.up]), 0, [0; 3], sign);
    }

    /// In the plane, adds a cubature's nodes and weights to the cell that holds `place`.
    pub fn add_nodes(&mut self, place: &Vector, nodes: impl Iterator<Item = (Vector, f64)>) {
        if !(place.xy().min() >= 0.0 && place.xy() < self.window.top().xy()) {
            return;
        }
        let (corner, order) = (place.map(f64::floor), self.window.basis.order);
        let sums = &mut self.sums[number_in(self.size, corner.map(|x| x as usize).into())];
        sums.resize(self.packs.len(), 0.0);
        let mut lines = [AXIS_ZEROS; 3];
        for (node, weight) in nodes {
            self.window.basis.write_lines(&(2.0 * (node - corner)).add_scalar(-1.0), &mut lines);
            let mut rest = &mut sums[..];
            for (x, across) in lines[0][..=order].iter().enumerate() {
                let run = rest.split_off_mut(..order + 2 - x).unwrap_or_default();
                run.iter_mut()
                    .skip(1)
                    .zip(&lines[1])
                    .for_each(|(sum, up)| *sum += weight * across * up);
            }
        }
    }

    /// Whether a triangle, seen from above, passes the window by. The bounding box of a long thin
    /// one does not tell.
    fn is_beside(&self, corners: [Vector; 3]) -> bool {
        let [a, b, c] = corners.map(|corner| corner.xy());
        let half = self.window.top().xy() / 2.0;
        [[a, b, c], [b, c, a], [c, a, b]].into_iter().any(|[start, end, other]| {
            let edge = end - start;
            let [window, width] = [half, other].map(|x| edge.perp(&(x - start)));
            // A cell's margin covers rounding.
            let reach = edge.yx().abs().dot(&half.add_scalar(1.0));
            window - reach > width.max(0.0) || window + reach < width.min(0.0)
        })
    }

    /// Cuts a fragment into the layers of cells along `axis`, and then along the later axes.
    fn clip(&mut self, mut rest: Fragment, axis: usize, mut cell: [usize; 3], sign: f64) {
        if axis > self.up {
            return self.integrate(&rest, cell, sign);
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
                return self.clip(rest, axis + 1, cell, sign);
            }
            let [below, above] = rest.split(axis, ceiling, is_closed);
            self.clip(below, axis + 1, cell, sign);
            rest = above;
        }
    }

    fn integrate(&mut self, fragment: &Fragment, cell: [usize; 3], sign: f64) {
        let Some((first, others)) = fragment.corners().split_first() else { return };
        let lowest = Vector::from(cell.map(|x| x as f64));
        let in_cell = |x: &Vector| 2.0 * (x - lowest) - Vector::repeat(1.0);
        let is_above = cell[self.up] == self.window.size[self.up];
        let a = in_cell(first);
        self.packs.fill(PointPack::zeros());
        if let (1, [end, ..]) = (self.up, others) {
            let b = in_cell(end);
            self.add_patch([a, b, b, a], is_above, |_, _| PointPack::repeat((a.x - b.x) / 2.0));
        } else {
            // A fan of quadrilaterals, the last of which may have two corners in one.
            for start in (0..others.len().saturating_sub(1)).step_by(2) {
                let [b, c, d] = [0, 1, 2].map(|step| others.get(start + step).map_or(a, in_cell));
                let [along, across, twist] = [b - a, d - a, a - b + c - d].map(|x| x.xy());
                let jacobian = [along.perp(&across), along.perp(&twist), twist.perp(&across)];
                self.add_patch([a, b, c, d], is_above, |s, t| {
                    (jacobian[1] * s + jacobian[2] * t).add_scalar(jacobian[0]) / 4.0
                });
            }
        }
        let sums = &mut self.sums[number_in(self.size, cell)];
        sums.resize(self.packs.len(), 0.0);
        sums.iter_mut().zip(&self.packs).for_each(|(sum, pack)| *sum += sign * pack.sum());
    }

    /// Adds the bilinear patch with these corners. `floor` is the Jacobian of its projection onto
    /// the cell's floor, as a fraction of that floor's area.
    fn add_patch(
        &mut self,
        [a, b, c, d]: [Vector; 4],
        is_above: bool,
        floor: impl Fn(&PointPack, &PointPack) -> PointPack,
    ) {
        let Self { up, runs, nodes, packs, lines: [xs, ys, heights, beneath], window, .. } = self;
        let twist = a - b + c - d;
        Arch::new().dispatch(
            #[inline(always)]
            || {
                for [s, t, weights] in nodes.iter() {
                    let both = s.component_mul(t);
                    let at = |i: usize| {
                        ((b[i] - a[i]) * s + (d[i] - a[i]) * t + twist[i] * both).add_scalar(a[i])
                    };
                    write_packs(&at(0), xs);
                    if *up == 2 {
                        write_packs(&at(1), ys);
                    }
                    if !is_above {
                        write_packs(&at(*up), heights);
                        write_packs_below(&at(*up), heights, beneath);
                    }
                    let weights = weights.component_mul(&floor(s, t));
                    let mut start = 0;
                    for &[x, y] in runs.iter() {
                        let across = weights.component_mul(&xs[x]).component_mul(&ys[y]);
                        let length = window.basis.order + 1 - x - y;
                        packs[start] += across;
                        if !is_above {
                            let terms = packs[start + 1..][..length].iter_mut().zip(&*beneath);
                            terms.for_each(|(sum, along)| *sum += across.component_mul(along));
                        }
                        start += 1 + length;
                    }
                }
            },
        );
    }

    /// Goes down each column, and adds up the shadows.
    pub fn finish(self) -> Vec<Portion> {
        let height = self.window.size[self.up];
        let columns = self.window.len() / height;
        let mut portions = vec![Portion::Empty; self.window.len()];
        for column in 0..columns {
            let mut shade = vec![0.0; self.runs.len()];
            for layer in (0..=height).rev() {
                let sums = &self.sums[layer * columns + column];
                if let Some(portion) = portions.get_mut(layer * columns + column) {
                    *portion = self.portion(&shade, sums);
                }
                shade.iter_mut().zip(self.split(sums)).for_each(|(sum, run)| *sum += run[0]);
            }
        }
        portions
    }

    /// A cell's sums, run by run.
    fn split<'s>(&'s self, mut sums: &'s [f64]) -> impl Iterator<Item = &'s [f64]> {
        let order = self.window.basis.order;
        self.runs.iter().map_while(move |[x, y]| sums.split_off(..order + 2 - x - y))
    }

    fn portion(&self, shade: &[f64], sums: &[f64]) -> Portion {
        let fraction = shade[0] + sums.get(1).unwrap_or(&0.0);
        if !(self.window.negligible..=1.0 - NEGLIGIBLE).contains(&fraction) {
            return if fraction > 0.5 { Portion::Full } else { Portion::Empty };
        }
        let monomials = Monomials::of(self.up + 1);
        let index = |[x, y]: [usize; 2], along: usize| {
            monomials.index(if self.up == 2 { [x, y, along] } else { [x, along, 0] })
        };
        let mut moments = self.window.basis.zeros();
        self.runs.iter().zip(shade).for_each(|(&run, sum)| moments[index(run, 0)] = *sum);
        for (&run, sums) in self.runs.iter().zip(self.split(sums)) {
            sums[1..].iter().enumerate().for_each(|(along, sum)| moments[index(run, along)] += sum);
        }
        Portion::Cut(moments)
    }
}
