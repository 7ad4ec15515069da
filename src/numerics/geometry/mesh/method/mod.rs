//! The methods of meshing a region. Each makes a tree of elements and, if these reach outside the
//! region, a weight for the contrast on each.
//!
//! To add one, write a file with a [`Mesher`], and give it a variant of [`Method`], a place in
//! [`Method::ALL`] and an arm in `Method::mesher`. No other code tells the methods apart.

mod bounding_box;
mod conforming;
mod coverage;
mod mesher;
mod prefractal;
mod profile;

pub use mesher::Resolution;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::tree::Tree;
use crate::numerics::geometry::description::Ifs;
use crate::numerics::geometry::error::GeometryError;
use crate::numerics::geometry::region::Region;
use crate::numerics::geometry::tile::Tile;
use mesher::Mesher;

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

impl Method {
    pub const ALL: [Self; 3] = [Self::Conforming, Self::Prefractal, Self::BoundingBox];

    fn mesher(self) -> &'static dyn Mesher {
        match self {
            Self::Conforming => &conforming::ConformingMesher,
            Self::Prefractal => &prefractal::PrefractalMesher,
            Self::BoundingBox => &bounding_box::BoundingBoxMesher,
        }
    }

    /// As experiments write it.
    pub fn name(self) -> &'static str {
        self.mesher().properties().name
    }

    /// Whether the elements fill exactly the scatterer.
    pub fn is_conforming(self) -> bool {
        self.mesher().properties().is_conforming
    }

    /// Whether each element is a union of elements of any finer mesh.
    pub fn is_nested(self) -> bool {
        self.mesher().properties().is_nested
    }

    /// Whether its elements lie in the scatterer, and the other's are triangles that do. Their
    /// overlaps can then be integrated over.
    pub fn is_cut_by(self, other: Self) -> bool {
        other == Self::Prefractal && (self == other || self.is_conforming())
    }

    /// Whether an element's contrast is weighted by the part of it that the scatterer fills.
    pub fn has_coverage(self) -> bool {
        self.mesher().properties().coverage.is_some()
    }

    /// The tile that all elements are copies of; `None` if they are copies of the region's own.
    pub fn element_tile(self, dimension: usize) -> Option<Ifs> {
        self.mesher().element_tile(dimension)
    }

    /// The h of a mesh. Refuses a region that has no mesh by this method.
    pub fn mesh_width(self, region: &Region, resolution: Resolution) -> Result<f64, GeometryError> {
        self.mesher().width(region, resolution)
    }

    /// No more than the number of elements, and of its order, without making anything.
    pub fn fewest_elements(
        self,
        region: &Region,
        resolution: Resolution,
    ) -> Result<f64, GeometryError> {
        // The top leaves room to multiply by a number of bytes.
        Ok(self.mesher().fewest_elements(region, resolution)?.clamp(1.0, 1e200))
    }

    /// The diameter that the width h_s of the singular rule is a fraction of.
    pub fn canonical_diameter(self, region: &Region) -> f64 {
        self.mesher().canonical_diameter(region)
    }

    pub(super) fn tree(
        self,
        region: &Region,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<Tree, GeometryError> {
        self.mesher().tree(region, tiles, resolution)
    }

    pub(super) fn coverage<'v>(
        self,
        region: &Region,
        volumes: impl FnOnce() -> &'v [f64],
        tree: &Tree,
    ) -> Option<Vec<f64>> {
        self.mesher().properties().coverage.map(|coverage| coverage(region, volumes(), tree))
    }
}
