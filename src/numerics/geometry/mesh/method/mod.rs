//! The methods of meshing a scatterer. Each makes a tree of elements and, if these reach outside
//! the scatterer, names the grid that they are cells of.
//!
//! To add one, write a file with a [`Mesher`], and give it a variant of [`Method`], a place in
//! [`Method::ALL`] and an arm in `Method::mesher`. No other code tells the methods apart.

mod bounding_box;
mod conforming;
mod immersed;
mod mesher;
mod prefractal;

pub use mesher::{Meshable, Resolution};

use serde::{Deserialize, Serialize};

use super::refinement::SmallPart;
use crate::numerics::geometry::Ifs;
use mesher::{Mesher, Result};

/// What the elements of a mesh are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Method {
    /// Small copies of the tile.
    Conforming,
    /// Triangles that fill a prefractal of the Koch Snowflake.
    Prefractal,
    /// Squares or cubes that cover the scatterer, each weighted by the part of it that is filled.
    BoundingBox,
    /// Squares or cubes that the scatterer reaches into, with exact integrals over what it fills.
    Immersed,
    /// The same, with smaller cells round the parts that are small beside the whole.
    Nested,
}

impl Method {
    pub const ALL: [Self; 5] =
        [Self::Conforming, Self::Prefractal, Self::BoundingBox, Self::Immersed, Self::Nested];

    pub(super) fn mesher(self) -> &'static dyn Mesher {
        match self {
            Self::Conforming => &conforming::ConformingMesher,
            Self::Prefractal => &prefractal::PrefractalMesher,
            Self::BoundingBox => &bounding_box::BoundingBoxMesher,
            Self::Immersed => &immersed::ImmersedMesher { nests: false },
            Self::Nested => &immersed::ImmersedMesher { nests: true },
        }
    }

    /// As experiments write it.
    pub fn name(self) -> &'static str {
        self.mesher().properties().name
    }

    /// As figures write it.
    pub fn title(self) -> &'static str {
        self.mesher().properties().title
    }

    /// Whether integrals run over the scatterer itself. Otherwise the mesh approximates its shape,
    /// which leaves an error that no degree removes.
    pub fn has_exact_shape(self) -> bool {
        self.mesher().properties().has_exact_shape
    }

    /// Whether the elements fill exactly the scatterer.
    pub fn is_conforming(self) -> bool {
        self.has_exact_shape() && !self.has_coverage()
    }

    /// Whether each element is a union of elements of any finer mesh.
    pub fn has_nested_levels(self) -> bool {
        self.mesher().properties().has_nested_levels
    }

    /// Whether the other method's elements are triangles in the scatterer, and this one's lie in it
    /// too. Their overlaps can then be integrated over, although the meshes do not nest.
    pub fn is_cut_by(self, other: Self) -> bool {
        other.mesher().properties().has_triangles && (self == other || self.is_conforming())
    }

    /// Whether integrals over an element follow the boundary that cuts it.
    pub fn has_cut_cells(self) -> bool {
        self.has_coverage() && self.has_exact_shape()
    }

    /// Whether a cell's contrast is scaled by the part of it that is filled, wherever that part lies.
    pub fn has_weighted_cells(self) -> bool {
        self.has_coverage() && !self.has_exact_shape()
    }

    /// Whether the scatterer may fill only a part of an element.
    pub fn has_coverage(self) -> bool {
        self.mesher().properties().has_coverage
    }

    /// The tile that all elements are copies of; `None` if they are copies of the scatterer's own.
    pub fn element_tile(self, dimension: usize) -> Option<Ifs> {
        self.mesher().properties().element_tile.map(|tile| tile(dimension))
    }

    /// The h of a mesh. Refuses a scatterer that has no mesh by this method.
    pub fn mesh_width(self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        self.mesher().width(shape, resolution)
    }

    /// A lower estimate of the number of elements, found without making the mesh.
    pub fn fewest_elements(self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        // The upper limit leaves room to multiply by a number of bytes.
        Ok(self.mesher().fewest_elements(shape, resolution)?.clamp(1.0, 1e200))
    }

    /// The parts that get finer grids of their own.
    pub fn small_parts(self, shape: &dyn Meshable) -> &[SmallPart] {
        self.mesher().small_parts(shape)
    }

    /// The diameter that the width h_s of the singular rule is a fraction of.
    pub fn canonical_diameter(self, shape: &dyn Meshable) -> f64 {
        self.mesher().canonical_diameter(shape)
    }
}
