//! Points, vectors and rotations.

use crate::numerics::array::sorted_indices;

/// The lengths and scales that are allowed: 1e-30 to 1e30, whose squares and cubes are far from
/// overflow. The ends leave room for the rounding in the scale of a rotated part.
pub const SCALES: std::ops::Range<f64> = 0.999_999e-30..1.000_001e30;

/// A point or a direction as plain data. In the plane its z is 0.
pub type Point = [f64; 3];
/// A point or a vector. In the plane its z is 0.
pub type Vector = nalgebra::Vector3<f64>;
/// A linear map. In the plane its last row and column are those of the identity.
pub type Matrix = nalgebra::Matrix3<f64>;

/// The vector with these coordinates along the first `dimension` axes. In the plane its z is 0.
#[inline]
pub fn vector_from(dimension: usize, coordinate: impl Fn(usize) -> f64) -> Vector {
    Vector::new(coordinate(0), coordinate(1), if dimension == 3 { coordinate(2) } else { 0.0 })
}

/// The rotation about `axis` by the right-hand rule, by Rodrigues' formula. It is written out
/// because nalgebra's takes its sine from the system.
pub fn rotation(axis: &Vector, radians: f64) -> Matrix {
    if radians == 0.0 {
        return Matrix::identity();
    }
    let axis = axis / axis.norm();
    let (sin, cos) = libm::sincos(radians);
    let cross = axis.cross_matrix();
    Matrix::from_fn(|i, j| {
        let along = axis[i] * axis[j];
        if i == j { along + (1.0 - along) * cos } else { along * (1.0 - cos) + cross[(i, j)] * sin }
    })
}

/// The items in rising order of `value`. Equal ones keep their order.
pub fn sorted_by_value<T: Clone>(items: &[T], value: impl Fn(&T) -> f64) -> Vec<T> {
    let values: Vec<f64> = items.iter().map(value).collect();
    let order = sorted_indices(values.len(), &|a, b| values[a].total_cmp(&values[b]));
    order.into_iter().map(|index| items[index].clone()).collect()
}

/// The golden angle as a fraction of a turn, which spreads a spiral evenly.
const GOLDEN_TURN: f64 = 0.618_033_988_749_895;

/// Unit vectors that are evenly spread, and lie along no axis or diagonal.
pub fn spread_directions(dimension: usize, count: usize) -> impl Iterator<Item = Vector> {
    (0..count).map(move |i| {
        let part = (i as f64 + GOLDEN_TURN) / count as f64;
        let (z, turns) = match dimension {
            2 => (0.0, part),
            _ => (2.0 * part - 1.0, GOLDEN_TURN * (i + 1) as f64),
        };
        let (sin, cos) = libm::sincos(std::f64::consts::TAU * turns);
        let across = (1.0 - z * z).sqrt();
        Vector::new(across * cos, across * sin, z)
    })
}
