//! A form in its place.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::Form;
use crate::numerics::domain::slice::Boundary;
use crate::numerics::geometry::{Matrix, Similarity, Vector};

#[derive(Clone)]
pub struct Solid {
    pub form: Arc<dyn Form>,
    /// From the form's own coordinates.
    pub map: Similarity,
    /// The later parts that may overlap it, in order. They cover it where they do.
    pub covered_by: Vec<usize>,
}

impl Solid {
    pub fn new(form: Arc<dyn Form>, map: Similarity) -> Self {
        Self { form, map, covered_by: Vec::new() }
    }

    pub fn is_covered_by(&self, part: usize) -> bool {
        self.covered_by.binary_search(&part).is_ok()
    }

    /// Its barycentre.
    pub fn centre(&self) -> Vector {
        let local = self.form.barycentre();
        if local == Vector::zeros() { self.map.shift } else { self.map.apply(&local) }
    }

    /// The radius of a ball about the barycentre that holds it.
    pub fn radius(&self) -> f64 {
        self.map.ratio * self.form.radius()
    }

    /// Its whole volume, including what other solids cover.
    pub fn volume(&self) -> f64 {
        self.form.volume() * self.map.volume_ratio(self.form.dimension())
    }

    pub fn contains(&self, point: &Vector) -> bool {
        self.form.contains(&self.map.apply_inverse(point))
    }

    /// Its farthest point in a direction.
    pub fn extreme(&self, direction: &Vector) -> Vector {
        self.map.apply(&self.form.extreme(&self.map.rotation.tr_mul(direction)))
    }

    /// As [`Form::boundary`], with `to_cell` from the world's coordinates.
    pub fn boundary(&self, to_cell: &Similarity, pixels: usize) -> Boundary {
        self.form.boundary(&(*to_cell * self.map), pixels)
    }

    /// Points that are spread over it, about so many along its diameter.
    pub fn samples(&self, across: f64) -> Vec<Vector> {
        self.form.samples(across).iter().map(|point| self.map.apply(point)).collect()
    }
}

/// The least box about a solid, along its form's own axes.
pub struct OrientedBox {
    centre: Vector,
    axes: Matrix,
    half_sides: Vector,
}

impl OrientedBox {
    /// Boxes that overlap by less than this part of the thinner one only touch.
    const TOUCHING: f64 = 1e-10;

    pub fn of_each(solids: &[Solid]) -> Vec<Self> {
        let mut of_forms = FxHashMap::default();
        let of_solid = |Solid { form, map, .. }: &Solid| {
            let corner = |sign: f64| {
                let reach = |axis: usize| form.extreme(&Vector::ith(axis, sign))[axis];
                Vector::from_fn(|axis, _| {
                    if axis < form.dimension() { reach(axis) } else { sign * form.radius() }
                })
            };
            let key = Arc::as_ptr(form).cast::<()>();
            let [low, high] = *of_forms.entry(key).or_insert_with(|| [-1.0, 1.0].map(corner));
            let centre = map.apply(&((low + high) / 2.0));
            Self { centre, axes: map.rotation, half_sides: map.ratio * (high - low) / 2.0 }
        };
        solids.iter().map(of_solid).collect()
    }

    /// They cannot overlap if the plane of a face separates them.
    pub fn may_overlap(&self, other: &Self) -> bool {
        let is_separated = |near: &Self, far: &Self| {
            let distances = near.axes.tr_mul(&(far.centre - near.centre)).abs();
            let reaches = near.axes.tr_mul(&far.axes).abs() * far.half_sides;
            (0..3).any(|axis| {
                let [a, b] = [near.half_sides[axis], reaches[axis]];
                a + b - distances[axis] <= Self::TOUCHING * a.min(b)
            })
        };
        let reach = self.half_sides.sum() + other.half_sides.sum();
        (self.centre - other.centre).amax() < reach
            && !is_separated(self, other)
            && !is_separated(other, self)
    }
}
