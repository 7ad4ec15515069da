//! Points, vectors and rotations.

/// The lengths and scales that are allowed. Their squares and cubes are far from overflow.
pub const SCALES: std::ops::Range<f64> = 1e-30..1e30;

/// A point or a direction as plain data. In the plane its z is 0.
pub type Point = [f64; 3];
/// A point or a vector. In the plane its z is 0.
pub type Vector = nalgebra::Vector3<f64>;
/// A linear map. In the plane its last row and column are those of the identity.
pub type Matrix = nalgebra::Matrix3<f64>;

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
