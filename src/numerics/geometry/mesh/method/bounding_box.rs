//! A uniform grid of squares or cubes over the scatterer, as voxel codes use. Each cell's contrast
//! is weighted by the part of it that is filled.

use std::sync::Arc;

use super::mesher::{LevelWidths, Meshable, Mesher, MethodProperties, Resolution};
use crate::numerics::geometry::algebra::Matrix;
use crate::numerics::geometry::catalogue::cube;
use crate::numerics::geometry::description::Ifs;
use crate::numerics::geometry::error::GeometryError;
use crate::numerics::geometry::grid::CellGrid;
use crate::numerics::geometry::mesh::builder::full_tree;
use crate::numerics::geometry::mesh::tree::Tree;
use crate::numerics::geometry::similarity::Similarity;
use crate::numerics::geometry::tile::Tile;

pub struct BoundingBoxMesher;

impl Mesher for BoundingBoxMesher {
    fn properties(&self) -> MethodProperties {
        MethodProperties {
            name: "BoundingBox",
            title: "Bounding box",
            has_exact_shape: false,
            is_nested: true,
            has_coverage: true,
            has_triangles: false,
        }
    }

    fn element_tile(&self, dimension: usize) -> Option<Ifs> {
        Some(cube(dimension))
    }

    fn levels(&self, shape: &dyn Meshable) -> Result<LevelWidths, GeometryError> {
        let diagonal = bounding_cube(shape).ratio * (shape.dimension() as f64).sqrt();
        Ok(LevelWidths { coarsest: diagonal, ratio: 0.5 })
    }

    fn tree(
        &self,
        shape: &dyn Meshable,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<Tree, GeometryError> {
        Ok(full_tree(tiles, [(0, bounding_cube(shape))], self.width(shape, resolution)?))
    }

    fn grid(
        &self,
        shape: &dyn Meshable,
        _: &Tile,
        resolution: Resolution,
    ) -> Result<Option<CellGrid>, GeometryError> {
        let cells = 1 << self.levels(shape)?.level(resolution)?;
        let size = std::array::from_fn(|axis| if axis < shape.dimension() { cells } else { 1 });
        let cube = bounding_cube(shape);
        let cell = Similarity { ratio: cube.ratio / cells as f64, ..cube };
        Ok(Some(CellGrid::centred(shape.dimension(), size, &cell)))
    }
}

/// The map from the unit cube to the smallest cube about the bounding box.
fn bounding_cube(shape: &dyn Meshable) -> Similarity {
    let [low, high] = shape.bounds();
    Similarity {
        ratio: (high - low).max(),
        rotation: Matrix::identity(),
        shift: (low + high) / 2.0,
    }
}
