//! Maps as users give them: any matrix, and a shift.

use serde::{Deserialize, Serialize};

use super::algebra::{Matrix, Point, rotation};

/// The map x ↦ matrix · x + shift. In the plane, the third row and column are zero.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AffineMap {
    /// The matrix, by rows.
    pub matrix: [[f64; 3]; 3],
    pub shift: Point,
}

impl AffineMap {
    pub fn identity(dimension: usize) -> Self {
        Self::scaling(dimension, 1.0, [0.0; 3])
    }

    /// Scales, then shifts.
    pub fn scaling(dimension: usize, scale: f64, shift: Point) -> Self {
        Self::from_matrix(dimension, &(scale * Matrix::identity()), shift)
    }

    /// Reflects y if asked, turns anticlockwise, scales, then shifts.
    pub fn plane(scale: f64, degrees: f64, reflect: bool, shift: [f64; 2]) -> Self {
        let (sin, cos) = sin_cos_degrees(degrees);
        let flip = if reflect { -1.0 } else { 1.0 };
        let matrix = Matrix::new(cos, -sin * flip, 0.0, sin, cos * flip, 0.0, 0.0, 0.0, 0.0);
        Self::from_matrix(2, &(scale * matrix), [shift[0], shift[1], 0.0])
    }

    /// Turns about `axis` by the right-hand rule, scales, then shifts.
    pub fn space(scale: f64, degrees: f64, axis: Point, shift: Point) -> Self {
        Self::from_matrix(3, &(scale * rotation(&axis.into(), degrees.to_radians())), shift)
    }

    pub fn from_matrix(dimension: usize, matrix: &Matrix, shift: Point) -> Self {
        // Adding 0 turns −0 into 0, so that equal maps have equal cache keys.
        let entry =
            |i: usize, j: usize| if i.max(j) < dimension { matrix[(i, j)] + 0.0 } else { 0.0 };
        Self {
            matrix: std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
            shift: shift.map(|x| x + 0.0),
        }
    }

    /// The map that applies `inner`, and then this one.
    pub fn after(&self, inner: &Self) -> Self {
        let row = |i: usize, column: Point| -> f64 {
            self.matrix[i].iter().zip(column).map(|(a, b)| a * b).sum()
        };
        let entry = |i: usize, j: usize| row(i, inner.matrix.map(|row| row[j])) + 0.0;
        Self {
            matrix: std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
            shift: std::array::from_fn(|i| row(i, inner.shift) + self.shift[i]),
        }
    }
}

/// Exact at right angles, where converting to radians would leave 1e-16 in place of 0.
fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let (sin, cos) = libm::sincos(degrees.to_radians());
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}
