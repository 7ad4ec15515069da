//! A plane shape, drawn out along z about z = 0.
//!
//! Along an axis of the grid, its moments are those of its base times those of an interval. At any
//! other angle it is the polyhedron on a polygon that stands for the base.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use super::facets::{Facet, Facets};
use super::{Form, NEGLIGIBLE, Portion, Solid, Window};
use crate::numerics::domain::legendre::{Legendre, below};
use crate::numerics::geometry::{Matrix, Similarity, Vector, cells_of};
use crate::numerics::integration::Monomials;

/// In radians. A smaller tilt is rounding.
const UPRIGHT: f64 = 1e-12;

#[derive(Debug)]
pub struct Prism {
    base: Solid,
    height: f64,
    /// By the exponent of the power of two that is the width of the cells.
    polyhedra: Mutex<HashMap<i32, Arc<Facets>>>,
}

impl Prism {
    pub fn new(base: Solid, height: f64) -> Self {
        Self { base, height, polyhedra: Mutex::default() }
    }

    fn cut_upright(&self, axis: usize, to_window: &Similarity, window: &Window) -> Vec<Portion> {
        let order = window.basis.order;
        let across = [(axis + 1) % 3, (axis + 2) % 3];
        let entry = |i: usize, j: usize| match across.get(i) {
            Some(&row) if j < 2 => to_window.rotation[(row, j)],
            _ => f64::from(i == j),
        };
        let shift = Vector::new(to_window.shift[across[0]], to_window.shift[across[1]], 0.0);
        let to_floor =
            Similarity { ratio: to_window.ratio, rotation: Matrix::from_fn(entry), shift };
        let size = [window.size[across[0]], window.size[across[1]], 1];
        let floor = Window { size, basis: &Legendre::new(2, order), zoom: window.zoom };
        let bases = self.base.form.cut(&(to_floor * self.base.map), &floor);

        let half = to_window.ratio * self.height / 2.0;
        let portion = |cell: [usize; 3]| {
            let base = &bases[cell[across[1]] * size[0] + cell[across[0]]];
            let own = |z: f64| 2.0 * (to_window.shift[axis] + z - cell[axis] as f64) - 1.0;
            let [low, high] = [-half, half].map(|z| below(own(z).clamp(-1.0, 1.0), order));
            let moment = |degrees: [usize; 3]| {
                let index = Monomials::of(2).index([degrees[across[0]], degrees[across[1]], 0]);
                let along = high[degrees[axis]] - low[degrees[axis]];
                base.moments().get(index).map_or(0.0, |moment| moment * along)
            };
            Portion::new(window.basis.degrees().map(moment).collect(), NEGLIGIBLE)
        };
        cells_of(window.size).map(portion).collect()
    }

    fn polyhedron(&self, width: f64) -> Arc<Facets> {
        let exponent = libm::ilogb(width / self.base.radius());
        let known = || self.polyhedra.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(facets) = known().get(&exponent) {
            return facets.clone();
        }
        let Solid { form, map, .. } = &self.base;
        let up = Vector::new(0.0, 0.0, self.height / 2.0);
        let centre = self.base.centre();
        let mut facets = Vec::new();
        for Facet { corners, weight } in form.sides(libm::ldexp(form.radius(), exponent)) {
            let [a, b] = [corners[0], corners[1]].map(|corner| map.apply(&corner));
            let walls = [[a - up, b - up, b + up], [a - up, b + up, a + up]];
            let ends = [[centre + up, a + up, b + up], [centre - up, b - up, a - up]];
            let weight = weight * map.rotation.determinant().signum();
            facets.extend(walls.into_iter().chain(ends).map(|own| Facet::triangle(own, weight)));
        }
        known().entry(exponent).or_insert(Arc::new(Facets::new(3, facets))).clone()
    }
}

impl Form for Prism {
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

    fn cut(&self, to_window: &Similarity, window: &Window) -> Vec<Portion> {
        let along = to_window.rotation.column(2).abs();
        if along.sum() - along.max() < UPRIGHT {
            return self.cut_upright(along.imax(), to_window, window);
        }
        self.polyhedron(window.zoom / to_window.ratio).cut(to_window, window)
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
