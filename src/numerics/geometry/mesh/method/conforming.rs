//! The paper's geometry-conforming mesh L_h: each part is split into smaller copies of its tile,
//! until none is wider than h.

use std::sync::Arc;

use super::mesher::{LevelWidths, Mesher, MethodProperties, Resolution};
use crate::numerics::geometry::description::Ifs;
use crate::numerics::geometry::error::GeometryError;
use crate::numerics::geometry::mesh::builder::full_tree;
use crate::numerics::geometry::mesh::tree::Tree;
use crate::numerics::geometry::region::Region;
use crate::numerics::geometry::tile::Tile;

pub struct ConformingMesher;

impl Mesher for ConformingMesher {
    fn properties(&self) -> MethodProperties {
        MethodProperties {
            name: "Conforming",
            is_conforming: true,
            is_nested: true,
            coverage: None,
        }
    }

    fn element_tile(&self, _: usize) -> Option<Ifs> {
        None
    }

    fn levels(&self, region: &Region) -> Result<LevelWidths, GeometryError> {
        Ok(LevelWidths { coarsest: region.largest_part(), ratio: region.largest_ratio() })
    }

    /// Any width is kept as it is, since pieces of unequal sizes give meshes between the levels.
    fn width(&self, region: &Region, resolution: Resolution) -> Result<f64, GeometryError> {
        let of_level = self.levels(region)?.width(resolution)?;
        Ok(match resolution {
            Resolution::Level(_) => of_level,
            Resolution::Width(h) => h,
        })
    }

    fn tree(
        &self,
        region: &Region,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<Tree, GeometryError> {
        let roots = region.parts.iter().map(|part| (part.tile, part.map));
        Ok(full_tree(tiles, roots, self.width(region, resolution)?))
    }
}
