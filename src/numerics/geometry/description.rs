//! Scatterers as users describe them: plain data, not yet checked. Cache keys hold this form.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::algebra::{Matrix, Point, rotation};
use super::body::{Polygon, Surface, Voxels};
use super::error::GeometryError;

/// The map x ↦ matrix · x + shift. In the plane, the third row and column are zero.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct AffineMap {
    /// By rows.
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

/// An iterated function system: the maps whose attractor is a tile.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ifs {
    pub dimension: usize,
    pub maps: Vec<AffineMap>,
}

/// One shape of one material, in its own coordinates.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub enum Body {
    /// About the origin, with two or three semi-axes. Discs and balls are among them.
    Ellipsoid(Vec<f64>),
    Polygon(Arc<Polygon>),
    Surface(Arc<Surface>),
    Voxels(Arc<Voxels>),
    /// A plane part, drawn out along z about z = 0.
    Prism {
        base: Box<Part>,
        height: f64,
    },
    #[serde(untagged)]
    Tile(Ifs),
}

impl Body {
    pub fn dimension(&self) -> usize {
        match self {
            Self::Ellipsoid(semi_axes) => semi_axes.len(),
            Self::Polygon(_) => 2,
            Self::Surface(_) | Self::Prism { .. } => 3,
            Self::Voxels(voxels) => voxels.dimension,
            Self::Tile(tile) => tile.dimension,
        }
    }

    pub fn tile(&self) -> Option<&Ifs> {
        if let Self::Tile(tile) = self { Some(tile) } else { None }
    }
}

/// A body, moved by a similarity.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Part {
    /// Cache keys know it by this name.
    #[serde(rename = "tile")]
    pub body: Body,
    pub placement: AffineMap,
    /// Whether it and the parts after it cover those before it, wherever they overlap.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub starts_layer: bool,
}

impl Part {
    pub fn new(body: impl Into<Body>, placement: AffineMap) -> Self {
        Self { body: body.into(), placement, starts_layer: false }
    }
}

/// One body, or a union or an overlay of several.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Geometry {
    pub parts: Vec<Part>,
}

impl Geometry {
    /// That of all its parts.
    pub fn dimension(&self) -> Result<usize, GeometryError> {
        let dimension = self.parts.first().map_or(0, |part| part.body.dimension());
        let is_shared = self.parts.iter().all(|part| part.body.dimension() == dimension);
        if is_shared && (2..=3).contains(&dimension) {
            Ok(dimension)
        } else {
            Err(GeometryError::MixedParts)
        }
    }

    /// The same parts, all moved by `map`.
    pub fn placed(mut self, map: &AffineMap) -> Self {
        self.parts.iter_mut().for_each(|part| part.placement = map.after(&part.placement));
        self
    }
}

impl From<Ifs> for Body {
    fn from(tile: Ifs) -> Self {
        Self::Tile(tile)
    }
}

impl From<Body> for Geometry {
    fn from(body: Body) -> Self {
        let placement = AffineMap::identity(body.dimension());
        Self { parts: vec![Part::new(body, placement)] }
    }
}

impl From<Ifs> for Geometry {
    fn from(tile: Ifs) -> Self {
        Body::Tile(tile).into()
    }
}
