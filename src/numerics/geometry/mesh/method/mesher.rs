//! What a method of meshing must provide.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::numerics::geometry::mesh::refinement::SmallPart;
use crate::numerics::geometry::{
    CellGrid, GeometryError, Ifs, Matrix, Region, Similarity, Tile, Tree, Vector, Voxels,
};

pub type Result<T> = std::result::Result<T, GeometryError>;

/// How fine a mesh is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Resolution {
    Level(u32),
    /// The largest diameter that an element may have.
    Width(f64),
}

impl Resolution {
    /// The level, if the mesh is given by one.
    pub fn level(self) -> Option<u32> {
        if let Self::Level(level) = self { Some(level) } else { None }
    }
}

/// What the methods need to know of a scatterer.
pub trait Meshable {
    fn dimension(&self) -> usize;

    fn diameter(&self) -> f64;

    /// Refuses a scatterer that is not a union of tiles.
    fn tiles(&self) -> Result<&Region>;

    /// Each part and its placement, if all are voxels; otherwise none.
    fn voxels(&self) -> &[(Arc<Voxels>, Similarity)];

    /// The barycentre of each part.
    fn centres(&self) -> Vec<Vector>;

    /// The lowest and highest corners of the bounding box.
    fn bounds(&self) -> [Vector; 2];

    /// Axes, as columns, in which the bounding box is small, and its corners in them.
    fn tight_box(&self) -> (Matrix, [Vector; 2]);

    fn small_parts(&self) -> &[SmallPart];

    /// Whether it reaches into each cell.
    fn reached(&self, grid: &CellGrid) -> Vec<bool>;

    /// The part of each cell that it fills.
    fn coverage(&self, grid: &CellGrid) -> Vec<f64>;
}

/// See the methods of the same names on `Method`.
pub struct MethodProperties {
    pub name: &'static str,
    pub title: &'static str,
    pub has_exact_shape: bool,
    pub has_nested_levels: bool,
    pub has_coverage: bool,
    pub has_triangles: bool,
    pub element_tile: Option<fn(usize) -> Ifs>,
}

/// The widths of a method's levels, which make a geometric sequence.
#[derive(Clone, Copy)]
pub struct LevelWidths {
    /// The width of level 0.
    pub coarsest: f64,
    pub ratio: f64,
}

impl LevelWidths {
    /// The first level that is as fine as `resolution`.
    pub fn level(self, resolution: Resolution) -> Result<u32> {
        match resolution {
            Resolution::Level(level) => Ok(level),
            Resolution::Width(h) if h > 0.0 => {
                let level = libm::log(h / self.coarsest) / libm::log(self.ratio);
                // The slack gives a level's own width that level.
                Ok((level - 1e-9).ceil() as u32)
            }
            Resolution::Width(_) => Err(GeometryError::BadWidth),
        }
    }

    /// The width of that level.
    pub fn width(self, resolution: Resolution) -> Result<f64> {
        let level = self.level(resolution)?;
        Ok((self.coarsest * libm::pow(self.ratio, level.into())).max(f64::MIN_POSITIVE))
    }
}

pub trait Mesher {
    fn properties(&self) -> MethodProperties;

    /// Refuses a scatterer that the method cannot mesh.
    fn levels(&self, shape: &dyn Meshable) -> Result<LevelWidths>;

    /// The elements, which are copies of `tiles`. If the method has coverage, they come with the
    /// grid that they are cells of.
    fn elements(
        &self,
        shape: &dyn Meshable,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<(Tree, Option<CellGrid>)>;

    fn width(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        self.levels(shape)?.width(resolution)
    }

    fn fewest_elements(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        let across = self.levels(shape)?.coarsest / self.width(shape, resolution)?;
        Ok(across.powi(shape.dimension() as i32))
    }

    /// The parts that get finer grids.
    fn small_parts<'a>(&self, _: &'a dyn Meshable) -> &'a [SmallPart] {
        &[]
    }

    fn canonical_diameter(&self, shape: &dyn Meshable) -> f64 {
        shape.diameter()
    }
}
