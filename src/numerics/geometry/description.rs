//! Scatterers as users describe them: plain data, not yet checked.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::affine::AffineMap;
use super::body::{FractalPolygon, Polygon, Surface, Voxels};
use super::error::GeometryError;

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
    FractalPolygon(Arc<FractalPolygon>),
    Surface(Arc<Surface>),
    Voxels(Arc<Voxels>),
    /// A plane part, drawn out along z about z = 0.
    Prism {
        base: Box<Part>,
        height: f64,
    },
    Tile(Ifs),
}

impl Body {
    pub fn dimension(&self) -> usize {
        match self {
            Self::Ellipsoid(semi_axes) => semi_axes.len(),
            Self::Polygon(_) | Self::FractalPolygon(_) => 2,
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
    pub body: Body,
    pub placement: AffineMap,
    /// Whether it and the parts after it cover those before it, wherever they overlap.
    pub starts_layer: bool,
}

impl Part {
    pub fn new(body: impl Into<Body>, placement: AffineMap) -> Self {
        Self { body: body.into(), placement, starts_layer: false }
    }
}

/// One body, or a union or an overlay of several.
#[derive(Clone, Debug, PartialEq)]
pub struct Geometry {
    pub parts: Vec<Part>,
}

impl Geometry {
    /// The dimension that all its parts share.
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

impl From<Arc<FractalPolygon>> for Body {
    /// A straight generator leaves the polygon as it is.
    fn from(fractal: Arc<FractalPolygon>) -> Self {
        let is_straight = fractal.generator.iter().all(|[_, y]| *y == 0.0);
        if is_straight {
            Self::Polygon(fractal.polygon.clone())
        } else {
            Self::FractalPolygon(fractal)
        }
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
