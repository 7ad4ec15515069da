//! A form in its place.

use std::sync::Arc;

use super::Form;
use crate::numerics::geometry::{Similarity, Vector};

#[derive(Clone, Debug)]
pub struct Solid {
    pub form: Arc<dyn Form>,
    /// From the form's own coordinates.
    pub map: Similarity,
    /// Solids of one layer do not overlap. A higher layer covers a lower one.
    pub layer: usize,
}

impl Solid {
    /// Its barycentre.
    pub fn centre(&self) -> Vector {
        let own = self.form.barycentre();
        if own == Vector::zeros() { self.map.shift } else { self.map.apply(&own) }
    }

    /// Of a ball about the barycentre that holds it.
    pub fn radius(&self) -> f64 {
        self.map.ratio * self.form.radius()
    }

    /// With what other solids cover.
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

    /// Points that are spread over it, about so many along its diameter.
    pub fn samples(&self, across: f64) -> Vec<Vector> {
        self.form.samples(across).iter().map(|point| self.map.apply(point)).collect()
    }

    /// Whether the balls of the two meet.
    pub fn is_near(&self, other: &Self) -> bool {
        (self.centre() - other.centre()).norm() < self.radius() + other.radius()
    }
}

/// The numbers of the solids that a higher layer may reach.
pub fn covered(solids: &[Solid]) -> Vec<usize> {
    let is_covered = |&part: &usize| {
        let own = &solids[part];
        let mut higher = solids.iter().rev().take_while(|other| other.layer > own.layer);
        higher.any(|other| other.is_near(own))
    };
    (0..solids.len()).filter(is_covered).collect()
}
