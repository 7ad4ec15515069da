//! Maps that keep shapes: x ↦ ρAx + δ with A orthogonal, as in the paper's equation (94).

use std::ops::Mul;

use super::affine::AffineMap;
use super::algebra::{Matrix, Vector};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub struct Similarity {
    pub ratio: f64,
    /// Orthogonal; it may reflect.
    pub rotation: Matrix,
    pub shift: Vector,
}

impl Similarity {
    pub fn identity() -> Self {
        Self::scaling(1.0)
    }

    pub fn scaling(ratio: f64) -> Self {
        Self::linear(ratio, Matrix::identity())
    }

    pub fn linear(ratio: f64, rotation: Matrix) -> Self {
        Self { ratio, rotation, shift: Vector::zeros() }
    }

    pub fn translation(shift: Vector) -> Self {
        Self { shift, ..Self::identity() }
    }

    /// Scales, then shifts.
    pub fn dilation(ratio: f64, shift: Vector) -> Self {
        Self { ratio, rotation: Matrix::identity(), shift }
    }

    /// The similarity nearest to `map`, and how far off `map` is, relative to its ratio.
    pub fn nearest(dimension: usize, map: &AffineMap) -> (Self, f64) {
        let matrix = Matrix::from_fn(|i, j| map.matrix[i][j]);
        let ratio = (matrix.norm_squared() / dimension as f64).sqrt();
        let mut rotation = matrix / ratio;
        if dimension == 2 {
            rotation[(2, 2)] = 1.0;
        }
        let defect = (rotation.transpose() * rotation - Matrix::identity()).norm();
        // The Newton–Schulz iteration for the polar factor doubles the digits at each step.
        for _ in 0..3 {
            rotation =
                rotation * (3.0 * Matrix::identity() - rotation.transpose() * rotation) / 2.0;
        }
        (Self { ratio, rotation, shift: map.shift.into() }, defect)
    }

    pub fn apply(&self, point: &Vector) -> Vector {
        self.ratio * (self.rotation * point) + self.shift
    }

    pub fn apply_inverse(&self, point: &Vector) -> Vector {
        self.rotation.tr_mul(&(point - self.shift)) / self.ratio
    }

    pub fn inverse(&self) -> Self {
        Self {
            ratio: self.ratio.recip(),
            rotation: self.rotation.transpose(),
            shift: self.apply_inverse(&Vector::zeros()),
        }
    }

    /// The factor by which volumes change.
    pub fn volume_ratio(&self, dimension: usize) -> f64 {
        self.ratio.powi(dimension as i32)
    }

    /// Numbers that are all close exactly when two similarities are, on the scale `length`.
    pub fn coordinates(&self, length: f64) -> [f64; 13] {
        let mut coordinates = [libm::log(self.ratio); 13];
        coordinates[1..10].copy_from_slice(self.rotation.as_slice());
        coordinates[10..].copy_from_slice((self.shift / length).as_slice());
        coordinates
    }

    /// The largest difference between their coordinates.
    pub fn distance(&self, other: &Self, length: f64) -> f64 {
        let pairs = self.coordinates(length).into_iter().zip(other.coordinates(length));
        pairs.fold(0.0, |most, (a, b)| (a - b).abs().max(most))
    }
}

/// Composition: the right-hand map acts first.
impl Mul for Similarity {
    type Output = Self;

    #[inline]
    fn mul(self, inner: Self) -> Self {
        Self {
            ratio: self.ratio * inner.ratio,
            rotation: self.rotation * inner.rotation,
            shift: self.apply(&inner.shift),
        }
    }
}
