//! What a method of meshing must provide.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::numerics::geometry::description::Ifs;
use crate::numerics::geometry::error::GeometryError;
use crate::numerics::geometry::mesh::tree::Tree;
use crate::numerics::geometry::region::Region;
use crate::numerics::geometry::tile::Tile;

/// How fine a mesh is.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Resolution {
    Level(u32),
    /// The largest diameter that an element may have.
    Width(f64),
}

/// The part of each element of a tree that a region fills, given the volumes of the region's tiles.
pub type CoverageRule = fn(&Region, &[f64], &Tree) -> Vec<f64>;

/// See the methods of the same names on `Method`.
pub struct MethodProperties {
    pub name: &'static str,
    pub is_conforming: bool,
    pub is_nested: bool,
    pub coverage: Option<CoverageRule>,
}

/// The widths of a method's levels, which make a geometric sequence.
#[derive(Clone, Copy)]
pub struct LevelWidths {
    /// Of level 0.
    pub coarsest: f64,
    pub ratio: f64,
}

impl LevelWidths {
    /// The first level that is as fine as `resolution`.
    pub fn level(self, resolution: Resolution) -> Result<u32, GeometryError> {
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
    pub fn width(self, resolution: Resolution) -> Result<f64, GeometryError> {
        let level = self.level(resolution)?;
        Ok((self.coarsest * libm::pow(self.ratio, level.into())).max(f64::MIN_POSITIVE))
    }
}

pub trait Mesher {
    fn properties(&self) -> MethodProperties;

    fn element_tile(&self, dimension: usize) -> Option<Ifs>;

    /// Refuses a region that the method cannot mesh.
    fn levels(&self, region: &Region) -> Result<LevelWidths, GeometryError>;

    /// `tiles` are those that the elements are copies of.
    fn tree(
        &self,
        region: &Region,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<Tree, GeometryError>;

    fn width(&self, region: &Region, resolution: Resolution) -> Result<f64, GeometryError> {
        self.levels(region)?.width(resolution)
    }

    fn fewest_elements(
        &self,
        region: &Region,
        resolution: Resolution,
    ) -> Result<f64, GeometryError> {
        let across = self.levels(region)?.coarsest / self.width(region, resolution)?;
        Ok(across.powi(region.dimension as i32))
    }

    fn canonical_diameter(&self, region: &Region) -> f64 {
        region.diameter
    }
}
