//! A uniform grid of squares or cubes over the scatterer, as voxel codes use. Each cell's contrast
//! is weighted by the part of it that is filled.

use std::sync::Arc;

use super::mesher::{LevelWidths, Meshable, Mesher, MethodProperties, Resolution, Result};
use crate::numerics::geometry::mesh::builder::full_tree;
use crate::numerics::geometry::{CellGrid, Similarity, Tile, Tree, cube};

pub struct BoundingBoxMesher;

impl Mesher for BoundingBoxMesher {
    fn properties(&self) -> MethodProperties {
        MethodProperties {
            name: "BoundingBox",
            title: "Bounding box",
            has_exact_shape: false,
            has_nested_levels: true,
            has_coverage: true,
            has_triangles: false,
            element_tile: Some(cube),
        }
    }

    fn levels(&self, shape: &dyn Meshable) -> Result<LevelWidths> {
        let diagonal = bounding_cube(shape).ratio * (shape.dimension() as f64).sqrt();
        Ok(LevelWidths { coarsest: diagonal, ratio: 0.5 })
    }

    fn elements(
        &self,
        shape: &dyn Meshable,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<(Tree, Option<CellGrid>)> {
        let cube = bounding_cube(shape);
        let tree = full_tree(tiles, [(0, cube)], self.width(shape, resolution)?);
        let cells = 1 << self.levels(shape)?.level(resolution)?;
        let size = std::array::from_fn(|axis| if axis < shape.dimension() { cells } else { 1 });
        let cell = Similarity { ratio: cube.ratio / cells as f64, ..cube };
        Ok((tree, Some(CellGrid::centred(shape.dimension(), size, &cell))))
    }
}

/// The map from the unit cube to the smallest cube about the bounding box.
fn bounding_cube(shape: &dyn Meshable) -> Similarity {
    let [low, high] = shape.bounds();
    Similarity::dilation((high - low).max(), (low + high) / 2.0)
}
