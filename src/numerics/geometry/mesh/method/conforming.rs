//! The paper's geometry-conforming mesh L_h: each part is split into smaller copies of its tile,
//! until none is wider than h. Each voxel is such a tile.

use std::sync::Arc;

use super::mesher::{LevelWidths, Meshable, Mesher, MethodProperties, Resolution, Result};
use crate::numerics::geometry::mesh::builder::{TreeBuilder, full_tree};
use crate::numerics::geometry::{CellGrid, Similarity, Tile, Tree, Voxels};

pub struct ConformingMesher;

impl Mesher for ConformingMesher {
    fn properties(&self) -> MethodProperties {
        MethodProperties {
            name: "Conforming",
            title: "Conforming",
            has_exact_shape: true,
            has_nested_levels: true,
            has_coverage: false,
            has_triangles: false,
            element_tile: None,
        }
    }

    fn levels(&self, shape: &dyn Meshable) -> Result<LevelWidths> {
        if let Some(coarsest) = shape.voxels().iter().map(voxel_diameter).reduce(f64::min) {
            return Ok(LevelWidths { coarsest, ratio: 0.5 });
        }
        let region = shape.tiles()?;
        Ok(LevelWidths { coarsest: region.largest_part(), ratio: region.largest_ratio() })
    }

    /// Any width is kept as it is, since pieces of unequal sizes give meshes between the levels.
    fn width(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        let of_level = self.levels(shape)?.width(resolution)?;
        let h = match resolution {
            Resolution::Level(_) => of_level,
            Resolution::Width(h) => h,
        };
        // No element is a block of several voxels.
        Ok(shape.voxels().iter().map(voxel_diameter).fold(h, f64::min))
    }

    fn elements(
        &self,
        shape: &dyn Meshable,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<(Tree, Option<CellGrid>)> {
        let width = self.width(shape, resolution)?;
        if shape.voxels().is_empty() {
            let roots = shape.tiles()?.parts.iter().map(|part| (part.tile, part.map));
            return Ok((full_tree(tiles, roots, width), None));
        }
        let mut builder = TreeBuilder::new(tiles, width);
        for (voxels, placement) in shape.voxels() {
            let placement = Similarity { ratio: placement.ratio * voxels.spacing, ..*placement };
            let grid = CellGrid::centred(voxels.dimension, voxels.size, &placement);
            builder.add_cells(&grid, &voxels.filled, &Default::default());
        }
        Ok((builder.finish(), None))
    }

    fn fewest_elements(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        let across = self.levels(shape)?.coarsest / self.width(shape, resolution)?;
        let voxels: usize = shape.voxels().iter().map(|(voxels, _)| voxels.count_filled()).sum();
        Ok(voxels.max(1) as f64 * across.max(1.0).powi(shape.dimension() as i32))
    }

    fn canonical_diameter(&self, shape: &dyn Meshable) -> f64 {
        shape.voxels().first().map_or(shape.diameter(), voxel_diameter)
    }
}

fn voxel_diameter((voxels, placement): &(Arc<Voxels>, Similarity)) -> f64 {
    placement.ratio * voxels.spacing * (voxels.dimension as f64).sqrt()
}
