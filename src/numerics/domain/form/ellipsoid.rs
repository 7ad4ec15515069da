//! Discs, balls, ellipses and ellipsoids.
//!
//! Along a line the part inside is an exact interval. Across the lines the integrals are Gauss
//! rules, between the places where the integrand is not smooth: where the surface meets an edge
//! of the cell, or turns back on one of its faces. See Saye, *SIAM J. Sci. Comput.* 37 (2015).

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::facets::Facet;
use super::{Form, NEGLIGIBLE, Portion, Window};
use crate::numerics::domain::legendre::{HIGHEST_ORDER, Legendre, below, write_values};
use crate::numerics::geometry::{GeometryError, Matrix, Similarity, Vector, cells_of};
use crate::numerics::integration::gauss_rule;

/// A turning point this near, in a cell's own coordinates, spoils a plain Gauss rule.
const NEAR: f64 = 2.0;
/// The sides of the polygon that stands for an ellipse, along the width of a cell, and at least.
const SIDES_PER_CELL: f64 = 8.0;
const FEWEST_SIDES: usize = 256;

#[derive(Debug)]
pub struct Ellipsoid {
    dimension: usize,
    /// In the plane the last is 1.
    semi_axes: Vector,
}

impl Ellipsoid {
    pub fn new(semi_axes: &[f64]) -> Result<Self, GeometryError> {
        if let Some(&length) = semi_axes.iter().find(|x| !Similarity::SCALES.contains(x)) {
            return Err(GeometryError::BadLength { length });
        }
        let axis = |axis: usize, _| semi_axes.get(axis).copied().unwrap_or(1.0);
        Ok(Self { dimension: semi_axes.len(), semi_axes: Vector::from_fn(axis) })
    }
}

impl Form for Ellipsoid {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn volume(&self) -> f64 {
        [PI, 4.0 / 3.0 * PI][self.dimension - 2] * self.semi_axes.product()
    }

    fn barycentre(&self) -> Vector {
        Vector::zeros()
    }

    fn radius(&self) -> f64 {
        self.semi_axes.rows(0, self.dimension).max()
    }

    fn extreme(&self, direction: &Vector) -> Vector {
        self.semi_axes.component_mul(&self.semi_axes.component_mul(direction).normalize())
    }

    fn contains(&self, point: &Vector) -> bool {
        point.component_div(&self.semi_axes).norm_squared() <= 1.0
    }

    fn is_kept_by(&self, isometry: &Matrix) -> bool {
        let shape = Matrix::from_diagonal(&self.semi_axes);
        (isometry * shape - shape * isometry).amax() < 1e-12 * self.radius()
    }

    fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion> {
        // From a cell's own coordinates, in which it is 2 wide, to those of the unit ball.
        let scales = (2.0 * to_window.ratio * self.semi_axes).map(f64::recip);
        let to_ball = Matrix::from_diagonal(&scales) * to_window.rotation.transpose();
        let form = to_ball.tr_mul(&to_ball);
        let portion = |cell: [usize; 3]| {
            let from_middle = |i: usize| 2.0 * (to_window.shift[i] - cell[i] as f64) - 1.0;
            let centre =
                Vector::from_fn(|i, _| if i < self.dimension { from_middle(i) } else { 0.0 });
            Quadric { form, centre, basis: window.basis }.portion()
        };
        cells_of(window.size).map(portion).collect()
    }

    /// The polygon has the ellipse's area.
    fn sides(&self, width: f64) -> Vec<Facet> {
        let count = ((TAU * self.radius() / width * SIDES_PER_CELL) as usize).max(FEWEST_SIDES);
        let step = TAU / count as f64;
        let scale = (step / libm::sin(step)).sqrt();
        let vertex = |i: usize| {
            let (sin, cos) = libm::sincos(step * (i % count) as f64);
            scale * self.semi_axes.component_mul(&Vector::new(cos, sin, 0.0))
        };
        (0..count).map(|i| Facet::side(vertex(i), vertex(i + 1), 1.0)).collect()
    }
}

/// The points x of a cell with (x − centre)ᵀ form (x − centre) ≤ 1.
struct Quadric<'a> {
    form: Matrix,
    centre: Vector,
    basis: &'a Legendre,
}

/// The least of the quadric over some free axes, for each value of the others.
struct Slice {
    /// Takes the offsets from the centre along the other axes to the whole offset of that least.
    to_least: Matrix,
    has_free_axes: bool,
    /// The inner axes that are held on a face of the cell.
    held: Vec<usize>,
}

impl Quadric<'_> {
    fn portion(&self) -> Portion {
        let dimension = self.basis.dimension;
        let value = |offset: Vector| offset.dot(&(self.form * offset));
        let corner = |index: usize| {
            let side = |axis: usize| if index >> axis & 1 == 1 { 1.0 } else { -1.0 };
            Vector::from_fn(|axis, _| if axis < dimension { side(axis) } else { 0.0 })
        };
        if (0..1 << dimension).all(|index| value(corner(index) - self.centre) <= 1.0) {
            return Portion::Full;
        }
        // The root of the quadric is convex, so it is above its tangent plane.
        let slope = (self.form * self.centre).abs();
        let root = value(self.centre).sqrt();
        if root - slope.sum() / root >= 1.0 {
            return Portion::Empty;
        }
        // The lines run as nearly across the surface as they can.
        let mut axes: Vec<usize> = (0..dimension).collect();
        axes.sort_by(|&a, &b| slope[a].total_cmp(&slope[b]));
        Portion::new(self.moments(&axes), NEGLIGIBLE)
    }

    /// `axes` go from the outermost integral to the innermost.
    fn moments(&self, axes: &[usize]) -> Vec<f64> {
        let slices: Vec<Vec<Slice>> = (1..=axes.len()).map(|i| self.slices(&axes[i..])).collect();
        let side = self.basis.order + 1;
        let mut table = vec![0.0; side.pow(axes.len() as u32)];
        self.integrate(axes, &slices, Vector::zeros(), &mut table, &mut [Vec::new(), Vec::new()]);
        let place = |degrees: [usize; 3]| axes.iter().fold(0, |at, &i| at * side + degrees[i]);
        self.basis.degrees().map(|degrees| table[place(degrees)]).collect()
    }

    /// One for each choice of the `inner` axes that are free.
    fn slices(&self, inner: &[usize]) -> Vec<Slice> {
        let slice = |choice: usize| {
            let is_free =
                |axis| inner.iter().enumerate().any(|(i, &a)| a == axis && choice >> i & 1 == 1);
            let row = |i, j| if is_free(i) { self.form[(i, j)] } else { f64::from(i == j) };
            let inverse = Matrix::from_fn(row).try_inverse().unwrap_or_else(Matrix::identity);
            Slice {
                to_least: inverse.map_with_location(|_, j, x| if is_free(j) { 0.0 } else { x }),
                has_free_axes: choice > 0,
                held: inner.iter().copied().filter(|&axis| !is_free(axis)).collect(),
            }
        };
        (0..1 << inner.len()).map(slice).collect()
    }

    /// Where the line from `offset` along `axis` enters and leaves the quadric, once `to_least`
    /// has moved it. Each is a point in the cell's coordinates.
    fn crossings(&self, to_least: &Matrix, offset: &Vector, axis: usize) -> Option<[Vector; 2]> {
        let start = to_least * offset;
        let along: Vector = to_least.column(axis).into();
        let pulled = self.form * along;
        let [a, b] = [along.dot(&pulled), start.dot(&pulled)];
        let discriminant = b * b - a * (start.dot(&(self.form * start)) - 1.0);
        let point = |root: f64| self.centre + start + (root - b) / a * along;
        (discriminant > 0.0).then(|| [-discriminant.sqrt(), discriminant.sqrt()].map(point))
    }

    /// Writes the moments along `axes` over `table`. The outer axes are at `offset` from the centre.
    fn integrate(
        &self,
        axes: &[usize],
        slices: &[Vec<Slice>],
        mut offset: Vector,
        table: &mut [f64],
        scratch: &mut [Vec<f64>],
    ) {
        let (axis, order) = (axes[0], self.basis.order);
        table.fill(0.0);
        if axes.len() == 1 {
            if let Some(ends) = self.crossings(&Matrix::identity(), &offset, axis) {
                let [low, high] = ends.map(|end| below(end[axis].clamp(-1.0, 1.0), order));
                (0..=order).for_each(|degree| table[degree] = high[degree] - low[degree]);
            }
            return;
        }
        let Some((inner, scratch)) = scratch.split_first_mut() else { return };
        inner.resize(table.len() / (order + 1), 0.0);
        let mut values = [0.0; HIGHEST_ORDER + 1];
        let (breaks, turns) = self.breaks(&slices[0], offset, axis);
        for ends in breaks.windows(2) {
            let [middle, half] = [(ends[0] + ends[1]) / 2.0, (ends[1] - ends[0]) / 2.0];
            // The integrand has a square root at a turning point, which x = sin θ takes away.
            let is_turning = turns.iter().any(|x| (x - middle).abs() < half * (1.0 + NEAR));
            let count = if is_turning { order + 9 } else { order / 2 + 6 };
            // The plane is solved to more digits, and its nodes cost next to nothing.
            let count = count + if self.basis.dimension == 2 { 12 } else { 0 };
            for &(node, weight) in gauss_rule(count) {
                let (x, stretch) = match is_turning {
                    true => sine_map(node),
                    false => (node, 1.0),
                };
                let x = middle + half * x;
                offset[axis] = x - self.centre[axis];
                self.integrate(&axes[1..], &slices[1..], offset, inner, scratch);
                // An interval is empty throughout or nowhere, though rounding blurs its ends.
                if inner[0] == 0.0 && node.abs() < 0.9 {
                    break;
                }
                write_values(x, &mut values[..=order]);
                for (row, value) in table.chunks_exact_mut(inner.len()).zip(values) {
                    let factor = weight * stretch * half * value;
                    row.iter_mut().zip(inner.iter()).for_each(|(sum, own)| *sum += factor * own);
                }
            }
        }
    }

    /// The ends of the intervals along `axis` on which the inner integrals are smooth, and the
    /// turning points that are near the cell.
    fn breaks(&self, slices: &[Slice], offset: Vector, axis: usize) -> (Vec<f64>, Vec<f64>) {
        let mut breaks = vec![-1.0, 1.0];
        let mut turns = Vec::new();
        for Slice { to_least, has_free_axes, held } in slices {
            for faces in 0..1usize << held.len() {
                let mut offset = offset;
                for (i, &inner) in held.iter().enumerate() {
                    let face = if faces >> i & 1 == 1 { 1.0 } else { -1.0 };
                    offset[inner] = face - self.centre[inner];
                }
                let crossings = self.crossings(to_least, &offset, axis).into_iter().flatten();
                for point in crossings.filter(|point| point.amax() < 1.0 + NEAR) {
                    breaks.extend(Some(point[axis]).filter(|x| x.abs() < 1.0));
                    turns.extend(has_free_axes.then_some(point[axis]));
                }
            }
        }
        breaks.sort_by(f64::total_cmp);
        breaks.dedup();
        (breaks, turns)
    }
}

/// sin(πx/2) and its derivative.
fn sine_map(x: f64) -> (f64, f64) {
    let (sin, cos) = libm::sincos(FRAC_PI_2 * x);
    (sin, FRAC_PI_2 * cos)
}
