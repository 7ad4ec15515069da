//! A uniform grid of squares or cubes over the scatterer, as voxel codes use. Each cell's contrast
//! is weighted by the part of it that is filled.

use std::sync::Arc;

use super::coverage::CoverageGrid;
use super::mesher::{LevelWidths, Mesher, MethodProperties, Resolution};
use crate::numerics::geometry::algebra::Matrix;
use crate::numerics::geometry::catalogue::cube;
use crate::numerics::geometry::description::Ifs;
use crate::numerics::geometry::error::GeometryError;
use crate::numerics::geometry::mesh::builder::full_tree;
use crate::numerics::geometry::mesh::tree::Tree;
use crate::numerics::geometry::region::Region;
use crate::numerics::geometry::similarity::Similarity;
use crate::numerics::geometry::tile::Tile;

pub struct BoundingBoxMesher;

impl Mesher for BoundingBoxMesher {
    fn properties(&self) -> MethodProperties {
        MethodProperties {
            name: "BoundingBox",
            is_conforming: false,
            is_nested: true,
            coverage: Some(coverage),
        }
    }

    fn element_tile(&self, dimension: usize) -> Option<Ifs> {
        Some(cube(dimension))
    }

    fn levels(&self, region: &Region) -> Result<LevelWidths, GeometryError> {
        let diagonal = bounding_cube(region).ratio * (region.dimension as f64).sqrt();
        Ok(LevelWidths { coarsest: diagonal, ratio: 0.5 })
    }

    fn tree(
        &self,
        region: &Region,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<Tree, GeometryError> {
        Ok(full_tree(tiles, [(0, bounding_cube(region))], self.width(region, resolution)?))
    }
}

/// The map from the unit cube to the smallest cube about the bounding box.
fn bounding_cube(region: &Region) -> Similarity {
    let [low, high] = region.bounds();
    Similarity {
        ratio: (high - low).max(),
        rotation: Matrix::identity(),
        shift: (low + high) / 2.0,
    }
}

fn coverage(region: &Region, volumes: &[f64], tree: &Tree) -> Vec<f64> {
    let cells_across = 1 << (tree.len().ilog2() as usize / region.dimension);
    let grid = CoverageGrid::new(region, volumes, bounding_cube(region), cells_across);
    tree.cut_at(0.0).iter().map(|element| grid.at(&element.centre)).collect()
}
