//! Meshes of a region: conforming, prefractal and bounding-box.

mod coverage;
mod lattice;
mod prefractal;
mod raster;
mod tree;

pub use lattice::Lattice;
pub use raster::Window;
pub use tree::{Branch, Node, Shape, Tree};

use serde::{Deserialize, Serialize};

use super::Matrix;
use super::description::{Method, Resolution};
use super::error::GeometryError;
use super::region::Region;
use super::similarity::Similarity;
use coverage::coverage;
use tree::TreeBuilder;

/// Elements are numbered in 32 bits, and no machine holds a solve of this many.
const MOST_ELEMENTS: f64 = 4e9;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mesh {
    dimension: usize,
    method: Method,
    width: f64,
    pub tree: Tree,
    coverage: Option<Vec<f64>>,
}

impl Region {
    /// The width of level 0, and the ratio of each level's to the one before.
    fn levels(&self, method: Method) -> Result<(f64, f64), GeometryError> {
        Ok(match method {
            Method::Conforming => (self.largest_part(), self.largest_ratio()),
            Method::Prefractal => {
                (self.as_snowflake().ok_or(GeometryError::NoPrefractal)?.ratio, 1.0 / 3.0)
            }
            Method::BoundingBox => {
                (self.bounding_cube().ratio * (self.dimension as f64).sqrt(), 0.5)
            }
        })
    }

    /// The first level that is as fine as `resolution`.
    pub fn level(&self, method: Method, resolution: Resolution) -> Result<u32, GeometryError> {
        let (coarsest, ratio) = self.levels(method)?;
        match resolution {
            Resolution::Level(level) => Ok(level),
            Resolution::Width(h) if h > 0.0 => {
                Ok(((h / coarsest).ln() / ratio.ln() - 1e-9).ceil() as u32)
            }
            Resolution::Width(_) => Err(GeometryError::BadWidth),
        }
    }

    pub fn mesh_width(&self, method: Method, resolution: Resolution) -> Result<f64, GeometryError> {
        let (coarsest, ratio) = self.levels(method)?;
        let level = self.level(method, resolution)?;
        Ok(match (method, resolution) {
            (Method::Conforming, Resolution::Width(h)) => h,
            _ => (coarsest * ratio.powf(level.into())).max(f64::MIN_POSITIVE),
        })
    }

    /// No more than the number of elements, and of its order, without making anything.
    pub fn fewest_elements(
        &self,
        method: Method,
        resolution: Resolution,
    ) -> Result<f64, GeometryError> {
        let count = match method {
            Method::Prefractal => prefractal::triangle_count(self.level(method, resolution)?),
            _ => (self.levels(method)?.0 / self.mesh_width(method, resolution)?)
                .powi(self.dimension as i32),
        };
        Ok(count.clamp(1.0, 1e200))
    }

    /// The map from the unit cube to the smallest cube about the bounding box.
    fn bounding_cube(&self) -> Similarity {
        let [low, high] = self.bounds();
        Similarity {
            ratio: (high - low).max(),
            rotation: Matrix::identity(),
            shift: (low + high) / 2.0,
        }
    }
}

impl Mesh {
    /// The elements are copies of the tiles of `element_tiles`: the region itself, a triangle or a cube.
    /// A bounding box is whole until [`Self::covered`].
    pub fn of(
        region: &Region,
        element_tiles: &Region,
        method: Method,
        resolution: Resolution,
    ) -> Result<Self, GeometryError> {
        let elements = region.fewest_elements(method, resolution)?;
        if elements > MOST_ELEMENTS {
            return Err(GeometryError::TooManyElements { elements, limit: MOST_ELEMENTS });
        }
        let width = region.mesh_width(method, resolution)?;
        let split = |roots: Vec<(usize, Similarity)>| {
            let mut builder = TreeBuilder::new(&element_tiles.tiles, width);
            for (tile, map) in roots {
                let (shape, _) = builder.shape_id(tile, &map);
                let branch = builder.full_branch(shape);
                builder.add_root(branch, map.shift);
            }
            builder.finish()
        };
        let tree = match method {
            Method::Conforming => {
                split(region.parts.iter().map(|part| (part.tile, part.map)).collect())
            }
            Method::BoundingBox => split(vec![(0, region.bounding_cube())]),
            Method::Prefractal => {
                let placement = region.as_snowflake().ok_or(GeometryError::NoPrefractal)?;
                prefractal::tree(&element_tiles.tiles, placement, region.level(method, resolution)?)
            }
        };
        Ok(Self { dimension: region.dimension, method, width, tree, coverage: None })
    }

    /// A bounding-box mesh with its coverage. `volumes` are those of the region's tiles.
    pub fn covered(self, region: &Region, volumes: &[f64]) -> Self {
        let cells = (self.len() as f64).powf(1.0 / self.dimension as f64).round() as usize;
        let coverage = Some(coverage(region, volumes, region.bounding_cube(), cells, &self.tree));
        Self { coverage, ..self }
    }

    pub fn len(&self) -> usize {
        self.tree.len()
    }

    pub fn method(&self) -> Method {
        self.method
    }

    pub fn width(&self) -> f64 {
        self.width
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    /// For the bounding box, the part of each element that the scatterer fills.
    pub fn coverage(&self) -> Option<&[f64]> {
        self.coverage.as_deref()
    }

    /// The solver's lattice class of each element, largest shape first; by shape if there is no lattice.
    pub fn classes(&self) -> Vec<u32> {
        let tree = &self.tree;
        let elements = tree.cut_at(0.0);
        if let Some(lattice) = Lattice::find(self.dimension, tree) {
            return elements.iter().map(|element| lattice.site(tree, element).0 as u32).collect();
        }
        let mut leaves: Vec<usize> = elements.iter().map(|element| element.branch).collect();
        leaves.sort_unstable();
        leaves.dedup();
        elements
            .iter()
            .map(|element| leaves.partition_point(|&b| b < element.branch) as u32)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::geometry::named_region;

    #[test]
    fn conforming_meshes_have_the_known_counts() {
        let counts = |name: &str, levels: &[u32]| -> Vec<usize> {
            let region = named_region(name);
            let mesh =
                |&level| Mesh::of(&region, &region, Method::Conforming, Resolution::Level(level));
            levels.iter().map(|level| mesh(level).unwrap().len()).collect()
        };
        assert_eq!(counts("Fudgeflake", &[0, 1, 15]), [1, 3, 14_348_907]);
        assert_eq!(counts("Gosper", &[2, 7]), [49, 823_543]);
        assert_eq!(counts("Koch", &[0, 1, 2, 3, 11]), [1, 7, 13, 55, 320_503]);
    }

    #[test]
    fn prefractals_have_the_known_counts_and_barycentre() {
        let (koch, triangle) = (named_region("Koch"), Region::triangle().unwrap());
        for (j, count) in (0..).zip([1, 12, 120, 1128, 10_344, 93_864]) {
            let mesh =
                Mesh::of(&koch, &triangle, Method::Prefractal, Resolution::Level(j)).unwrap();
            assert_eq!(mesh.len(), count);
            let sum: crate::numerics::geometry::Vector =
                mesh.tree.cut_at(0.0).iter().map(|e| e.centre).sum();
            assert!(sum.norm() < 1e-12 * count as f64);
        }
        let gosper = named_region("Gosper");
        assert!(Mesh::of(&gosper, &triangle, Method::Prefractal, Resolution::Level(1)).is_err());
    }

    #[test]
    fn a_bounding_box_holds_the_volume_of_its_tile() {
        for (name, volume, level) in
            [("Koch", 0.4 * 3f64.sqrt(), 6), ("Heighway", 0.5, 5), ("TwistedTile", 1.0, 3)]
        {
            let region = named_region(name);
            let cube = Region::cube(region.dimension).unwrap();
            let mesh =
                Mesh::of(&region, &cube, Method::BoundingBox, Resolution::Level(level)).unwrap();
            let mesh = mesh.covered(&region, &[volume]);
            let cell = mesh.width() / (region.dimension as f64).sqrt();
            let filled =
                mesh.coverage().unwrap().iter().sum::<f64>() * cell.powi(region.dimension as i32);
            assert!((filled / volume - 1.0).abs() < 5e-3, "{name}: {filled}");
        }
    }
}
