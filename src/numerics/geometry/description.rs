//! Scatterers and meshes as users describe them: plain data, not yet checked.

use nalgebra::{Rotation3, Unit};
use serde::{Deserialize, Serialize};

use super::{Matrix, Vector};

/// The map x ↦ matrix · x + shift. In the plane, the third row and column are zero.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AffineMap {
    /// By rows.
    pub matrix: [[f64; 3]; 3],
    pub shift: [f64; 3],
}

impl AffineMap {
    pub fn identity(dimension: usize) -> Self {
        Self::from_matrix(dimension, &Matrix::identity(), [0.0; 3])
    }

    /// Reflects y if asked, turns anticlockwise, scales, then shifts.
    pub fn plane(scale: f64, degrees: f64, reflect: bool, shift: [f64; 2]) -> Self {
        let (sin, cos) = sin_cos_degrees(degrees);
        let flip = if reflect { -1.0 } else { 1.0 };
        let matrix = Matrix::new(cos, -sin * flip, 0.0, sin, cos * flip, 0.0, 0.0, 0.0, 0.0);
        Self::from_matrix(2, &(scale * matrix), [shift[0], shift[1], 0.0])
    }

    /// Turns about `axis` by the right-hand rule, scales, then shifts.
    pub fn space(scale: f64, degrees: f64, axis: [f64; 3], shift: [f64; 3]) -> Self {
        let axis = Unit::new_normalize(Vector::from(axis));
        let turn = Rotation3::from_axis_angle(&axis, degrees.to_radians());
        Self::from_matrix(3, &(scale * turn.matrix()), shift)
    }

    pub fn from_matrix(dimension: usize, matrix: &Matrix, shift: [f64; 3]) -> Self {
        // Adding 0 turns −0 into 0, so that equal maps have equal cache keys.
        let entry =
            |i: usize, j: usize| if i.max(j) < dimension { matrix[(i, j)] + 0.0 } else { 0.0 };
        Self {
            matrix: std::array::from_fn(|i| std::array::from_fn(|j| entry(i, j))),
            shift: shift.map(|x| x + 0.0),
        }
    }
}

/// Exact at right angles, where converting to radians would leave 1e-16 in place of 0.
fn sin_cos_degrees(degrees: f64) -> (f64, f64) {
    let (sin, cos) = degrees.to_radians().sin_cos();
    if degrees % 90.0 == 0.0 { (sin.round(), cos.round()) } else { (sin, cos) }
}

/// An iterated function system: the maps whose attractor is a tile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ifs {
    pub dimension: usize,
    pub maps: Vec<AffineMap>,
}

/// A tile, moved by a similarity.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Part {
    pub tile: Ifs,
    pub placement: AffineMap,
}

/// One tile, or a union of several.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Geometry {
    pub parts: Vec<Part>,
}

impl From<Ifs> for Geometry {
    fn from(tile: Ifs) -> Self {
        let placement = AffineMap::identity(tile.dimension);
        Self { parts: vec![Part { tile, placement }] }
    }
}

/// What the elements of a mesh are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Method {
    /// Small copies of the tile.
    Conforming,
    /// Triangles that fill a prefractal of the Koch Snowflake.
    Prefractal,
    /// Squares or cubes that cover the scatterer, each weighted by the part of it that is filled.
    BoundingBox,
}

/// How fine a mesh is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Resolution {
    Level(u32),
    /// The largest diameter that an element may have.
    Width(f64),
}
