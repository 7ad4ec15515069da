//! A plane shape, drawn out along z about z = 0.
//!
//! Along an axis of the grid, its moments are those of its base times those of an interval. At any
//! other angle it is the polyhedron on a polygon that stands for the base, or if the base is curved
//! it is sliced.

use std::collections::HashMap;
use std::sync::{Arc, Mutex};

use super::facets::{Facets, side};
use super::{CellWindow, Form, NEGLIGIBLE, Portion, Solid};
use crate::numerics::array::lock;
use crate::numerics::domain::legendre::{AXIS_ZEROS, Legendre, add_below};
use crate::numerics::domain::slice::{Boundary, BoundarySheet, CellFaces, Quadric, Slicer, Subset};
use crate::numerics::geometry::{Matrix, Similarity, Vector, cells_of};
use crate::numerics::integration::Monomials;

/// A smaller tilt, in radians, is rounding.
const UPRIGHT: f64 = 1e-12;

pub struct PrismForm {
    base: Solid,
    height: f64,
    /// The key is the binary exponent of the cells' width, in radii of the base.
    polyhedra: Mutex<HashMap<i32, Arc<Polyhedron>>>,
}

/// What stands for a tilted prism. It has no facets if the base is curved.
struct Polyhedron {
    base: Facets,
    facets: Facets,
}

impl PrismForm {
    pub fn new(base: Solid, height: f64) -> Self {
        Self { base, height, polyhedra: Mutex::default() }
    }

    fn cut_upright(
        &self,
        axis: usize,
        to_window: &Similarity,
        window: &CellWindow,
    ) -> Vec<Portion> {
        let order = window.basis.order;
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        let to_floor = in_plane(to_window, across);
        let size = [window.size[across[0]], window.size[across[1]], 1];
        let basis = Legendre::new(2, order);
        let floor = CellWindow::new(size, &basis, self.base.volume() * to_floor.volume_ratio(2));
        let bases = self.base.form.cut(&(to_floor * self.base.map), &floor);

        let half = to_window.ratio * self.height / 2.0;
        let portion = |cell: [usize; 3]| {
            let base = &bases[cell[across[1]] * size[0] + cell[across[0]]];
            let in_cell = |z: f64| 2.0 * (to_window.shift[axis] + z - cell[axis] as f64) - 1.0;
            let [mut values, mut along] = [AXIS_ZEROS; 2];
            for sign in [1.0, -1.0] {
                let end = in_cell(sign * half).clamp(-1.0, 1.0);
                add_below(end, sign, &mut values, &mut along[..=order]);
            }
            let moment = |degrees: [usize; 3]| {
                let index = Monomials::of(2).index([degrees[across[0]], degrees[across[1]], 0]);
                base.moments().get(index).map_or(0.0, |moment| moment * along[degrees[axis]])
            };
            Portion::new(window.basis.degrees().map(moment).collect(), window, NEGLIGIBLE)
        };
        cells_of(window.size).map(portion).collect()
    }

    fn cut_by_slicing(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
        let portion = |cell: [usize; 3]| {
            let to_cell = window.to_cell(cell) * *to_window;
            let axis = to_cell.rotation.column(2);
            let reach = to_cell.ratio * self.height / 2.0 + axis.abs().sum();
            if axis.dot(&to_cell.shift).abs() >= reach {
                return Portion::Empty;
            }
            let boundary = self.boundary(&to_cell, 1);
            let sides: Vec<_> = boundary.iter().map(|sheet| sheet.holds_cell(3)).collect();
            if sides.contains(&Some(false)) {
                return Portion::Empty;
            } else if !sides.contains(&None) {
                return Portion::Full;
            }
            let moments = Slicer::new(3, [&boundary]).moments(Subset::Whole, window.basis);
            Portion::new(moments, window, NEGLIGIBLE)
        };
        cells_of(window.size).map(portion).collect()
    }

    /// The polyhedron that is fine enough for cells of this width.
    fn polyhedron(&self, width: f64) -> Arc<Polyhedron> {
        let exponent = libm::ilogb(width / self.base.radius());
        if let Some(polyhedron) = lock(&self.polyhedra).get(&exponent) {
            return polyhedron.clone();
        }
        let Solid { form, map, .. } = &self.base;
        let up = Vector::new(0.0, 0.0, self.height / 2.0);
        let centre = self.base.centre();
        let (mut sides, mut facets) = (Vec::new(), Vec::new());
        for corners in form.sides(libm::ldexp(form.radius(), exponent)) {
            let ends = if map.rotation.determinant() > 0.0 { [0, 1] } else { [1, 0] };
            let [a, b] = ends.map(|end| map.apply(&corners[end]));
            let walls = [[a - up, b - up, b + up], [a - up, b + up, a + up]];
            let ends = [[centre + up, a + up, b + up], [centre - up, b - up, a - up]];
            sides.push(side(a, b));
            facets.extend(walls.into_iter().chain(ends));
        }
        let polyhedron = Polyhedron { base: Facets::new(2, sides), facets: Facets::new(3, facets) };
        lock(&self.polyhedra).entry(exponent).or_insert(Arc::new(polyhedron)).clone()
    }
}

/// The map of the plane z = 0 into two axes of a map's image, which must be across the image of z.
fn in_plane(map: &Similarity, axes: [usize; 2]) -> Similarity {
    let entry = |i: usize, j: usize| match axes.get(i) {
        Some(&row) if j < 2 => map.rotation[(row, j)],
        _ => f64::from(i == j),
    };
    let shift = Vector::new(map.shift[axes[0]], map.shift[axes[1]], 0.0);
    Similarity { ratio: map.ratio, rotation: Matrix::from_fn(entry), shift }
}

/// The axis of a window or a cell that a prism stands along, if there is one.
fn upright_axis(to_window: &Similarity) -> Option<usize> {
    let along = to_window.rotation.column(2).abs();
    (along.sum() - along.max() < UPRIGHT).then(|| along.imax())
}

impl Form for PrismForm {
    fn dimension(&self) -> usize {
        3
    }

    fn volume(&self) -> f64 {
        self.base.volume() * self.height
    }

    fn barycentre(&self) -> Vector {
        self.base.centre()
    }

    fn radius(&self) -> f64 {
        libm::hypot(self.base.radius(), self.height / 2.0)
    }

    fn extreme(&self, direction: &Vector) -> Vector {
        let across = Vector::new(direction.x, direction.y, 0.0).try_normalize(0.0);
        let on_base = self.base.extreme(&across.unwrap_or_else(Vector::x));
        on_base + Vector::new(0.0, 0.0, (self.height / 2.0).copysign(direction.z))
    }

    fn contains(&self, point: &Vector) -> bool {
        point.z.abs() <= self.height / 2.0
            && self.base.contains(&Vector::new(point.x, point.y, 0.0))
    }

    fn cut(&self, to_window: &Similarity, window: &CellWindow) -> Vec<Portion> {
        if let Some(axis) = upright_axis(to_window) {
            return self.cut_upright(axis, to_window, window);
        }
        let polyhedron = self.polyhedron(to_window.ratio.recip());
        if polyhedron.facets.all.is_empty() {
            return self.cut_by_slicing(to_window, window);
        }
        polyhedron.facets.cut(to_window, window)
    }

    /// The walls on the base's boundary within the cell's shadow, and the slab between its ends.
    fn boundary(&self, to_cell: &Similarity, pixels: usize) -> Boundary {
        // The shadow's axes come from the cell's, so that parallel prisms share their pixels.
        let axis: Vector = to_cell.rotation.column(2).into();
        let u = (Vector::ith(axis.iamin(), 1.0) - axis[axis.iamin()] * axis).normalize();
        let v = axis.cross(&u);
        let frame = Matrix::from_columns(&[u, v, axis]);
        let half = u.abs().sum().max(v.abs().sum());
        let to_shadow =
            in_plane(&(Similarity::linear(half.recip(), frame.transpose()) * *to_cell), [0, 1]);
        let lift = Matrix::from_columns(&[half * u, half * v, axis]);
        let extruded = |sheet: BoundarySheet| match sheet {
            BoundarySheet::Flat(sides) => BoundarySheet::Flat(sides.extruded(&lift)),
            BoundarySheet::Curved(ellipse) => {
                let flatten =
                    Matrix::from_columns(&[u / half, v / half, Vector::zeros()]).transpose();
                BoundarySheet::Curved(Quadric { matrix: ellipse.matrix * flatten, ..ellipse })
            }
        };
        // A tilted fractal has the boundary that its own moments come from.
        let base = if self.has_exact_boundary() || upright_axis(to_cell).is_some() {
            self.base.boundary(&to_shadow, 2 * pixels)
        } else {
            self.polyhedron(2.0 / to_cell.ratio).base.boundary(&to_shadow)
        };

        let (middle, reach) = (axis.dot(&to_cell.shift), to_cell.ratio * self.height / 2.0);
        let mut ends = CellFaces::new(3, |point| (axis.dot(point) - middle).abs() < reach);
        for sign in [-1.0, 1.0] {
            let corner = |across: Vector| (middle + sign * reach) * axis + 2.0 * across;
            ends.add(&[-u - v, u - v, u + v, v - u].map(corner), sign * axis);
        }
        base.into_iter().map(extruded).chain([BoundarySheet::Flat(ends)]).collect()
    }

    fn has_exact_boundary(&self) -> bool {
        self.base.form.has_exact_boundary()
    }

    fn boundary_dimension(&self) -> Option<f64> {
        Some(self.base.form.boundary_dimension()? + 1.0)
    }

    fn samples(&self, across: f64) -> Vec<Vector> {
        let layers = (across * self.height / (2.0 * self.radius())).ceil() as usize;
        let height = |layer: usize| self.height * ((layer as f64 + 0.5) / layers as f64 - 0.5);
        let column = |x: Vector| (0..layers).map(move |layer| x + height(layer) * Vector::z());
        self.base.samples(across).into_iter().flat_map(column).collect()
    }
}
