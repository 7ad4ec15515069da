//! Meshes: the elements that carry a region's unknowns, held as a tree.

mod builder;
mod grading;
mod lattice;
mod masked;
mod method;
mod patches;
mod raster;
mod refinement;
#[cfg(test)]
mod tests;
mod tree;

#[cfg(test)]
pub use builder::full_tree;
pub use grading::Grading;
pub use lattice::Lattice;
pub use masked::grid_tree;
pub use method::{Meshable, Method, Resolution};
pub use patches::{Patches, Place};
pub use raster::{OUTSIDE, Window};
pub use refinement::SmallPart;
pub use tree::{Branch, Node, Shape, Tree};

use serde::{Deserialize, Serialize};

use super::contact::PairGraph;
use super::error::GeometryError;
use super::grid::CellGrid;
use super::region::Region;
use super::tile::check_position;

/// Elements are numbered in 32 bits, and no machine holds a solve of this many.
const MOST_ELEMENTS: f64 = 4e9;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Mesh {
    dimension: usize,
    method: Method,
    width: f64,
    pub tree: Tree,
    /// The grid whose cells the elements are, if the method has coverage.
    grid: Option<CellGrid>,
    coverage: Option<Vec<f64>>,
}

impl Mesh {
    /// The elements are copies of the tiles of `element_tiles`: see [`Method::element_tile`]. They
    /// all count as full until [`Self::covered`].
    pub fn of(
        shape: &dyn Meshable,
        element_tiles: &Region,
        method: Method,
        resolution: Resolution,
    ) -> Result<Self, GeometryError> {
        let elements = method.fewest_elements(shape, resolution)?;
        if elements > MOST_ELEMENTS {
            return Err(GeometryError::TooManyElements { elements, limit: MOST_ELEMENTS });
        }
        let width = method.mesh_width(shape, resolution)?;
        for centre in shape.centres() {
            check_position(&centre, width, "an element of this mesh")?;
        }
        let (tree, grid) = method.mesher().elements(shape, &element_tiles.tiles, resolution)?;
        Ok(Self { dimension: shape.dimension(), method, width, tree, grid, coverage: None })
    }

    /// The conforming mesh that is so many levels finer where it touches the boundary. It keeps its width.
    pub fn graded(self, tiles: &Region, grading: Grading) -> Result<Self, GeometryError> {
        if grading.levels == 0 {
            return Ok(self);
        }
        let finer = libm::pow(tiles.largest_ratio(), -f64::from(grading.levels));
        let boundary = tiles.graphs.iter().map(PairGraph::boundary_dimension).fold(0.0, f64::max);
        let elements =
            libm::pow(libm::pow(self.len() as f64, 1.0 / self.dimension as f64) * finer, boundary);
        if elements > MOST_ELEMENTS {
            return Err(GeometryError::TooManyElements { elements, limit: MOST_ELEMENTS });
        }
        let finest = self.width / finer;
        self.tree
            .roots
            .iter()
            .try_for_each(|root| check_position(&root.centre, finest, "an element of this mesh"))?;
        Ok(Self {
            tree: grading::graded_tree(&self.tree, tiles, finest, grading.has_interfaces),
            ..self
        })
    }

    /// The mesh with its [`Self::coverage`] computed, if its method has one.
    pub fn covered(self, shape: &dyn Meshable) -> Self {
        Self { coverage: self.on_cells(&|grid| shape.coverage(grid)), ..self }
    }

    /// A value for each element, given those of all the cells of a grid. `None` if it has no grid.
    pub fn on_cells<T: Copy + Default>(
        &self,
        values: &dyn Fn(&CellGrid) -> Vec<T>,
    ) -> Option<Vec<T>> {
        let patches = self.patches()?;
        let values: Vec<_> = patches.all.iter().map(|patch| values(&patch.grid)).collect();
        let of_element = |element: &Node| {
            let place = patches.places(&element.centre).last();
            place.map_or(T::default(), |[patch, number]| values[patch][number])
        };
        Some(self.tree.cut_at(0.0).iter().map(of_element).collect())
    }

    pub fn patches(&self) -> Option<Patches> {
        Some(Patches::new(self.grid.as_ref()?, &self.tree, self.width))
    }

    /// The whole grid, in which finer ones may be nested.
    pub fn grid(&self) -> Option<&CellGrid> {
        self.grid.as_ref()
    }

    /// With a coverage that was found earlier: a fraction for each element.
    pub fn with_coverage(&self, coverage: Vec<f64>) -> Self {
        Self { coverage: Some(coverage), tree: self.tree.clone(), ..*self }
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

    /// The part of each element that the scatterer fills, which weights the contrast there. `None`
    /// if every element counts as full.
    pub fn coverage(&self) -> Option<&[f64]> {
        self.coverage.as_deref()
    }

    /// The class of translates that each element belongs to, numbered from the largest shape. Where
    /// there is no lattice, the elements of one shape make a class.
    pub fn classes(&self) -> Vec<u32> {
        let tree = &self.tree;
        let elements = tree.cut_at(0.0);
        if let Some(lattice) = Lattice::find(self.dimension, tree) {
            return elements.iter().map(|element| lattice.site(tree, element).0 as u32).collect();
        }
        let mut leaves: Vec<usize> = elements.iter().map(|element| element.branch).collect();
        leaves.sort_unstable();
        leaves.dedup();
        let class = |element: &Node| leaves.partition_point(|&leaf| leaf < element.branch) as u32;
        elements.iter().map(class).collect()
    }
}
