//! Where a scatterer of any shape is, and how much of each cell of a grid it fills.
//!
//! A `form` is one shape in its own coordinates, and a [`Solid`] is a placed one. A [`Domain`] is
//! all the solids of a geometry. `cut` finds their Legendre moments over the cells of a grid, which
//! are all that the immersed method needs to know of a shape, and `cut_mesh` makes integrals of
//! those. Where a boundary is curved, or several are in one cell, `slice` does the integration.

mod build;
mod cell_cubature;
mod cut;
mod cut_mesh;
mod element_tiles;
mod extent;
mod form;
mod interface;
mod legendre;
mod recent_cuts;
mod slice;
mod small_parts;
mod symmetry;
#[cfg(test)]
mod tests;

pub use cut::Share;
pub use cut_mesh::{CutMesh, ShareRule};
pub use element_tiles::ElementTiles;
pub use form::{Polytope, Solid};
pub use interface::{Bearing, Interface};
pub use legendre::write_values as write_legendre;

use std::fmt;
use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashSet;

use super::array::get_or_race;
use super::geometry::{
    Body, CellGrid, Geometry, GeometryError, Matrix, Mesh, Meshable, Part, Region, Similarity,
    SmallPart, Vector, Voxels, cells_of,
};
use cut::{CutGrid, Fill};
use recent_cuts::RecentCuts;

/// The cells along the longest side of the grid that measures an overlay, in the plane and in space.
const MEASURING_CELLS: [usize; 2] = [32, 6];
/// The most cells that a sketch cuts.
const SKETCHED_CELLS: usize = 100_000;

pub struct Domain {
    pub dimension: usize,
    /// One for each part.
    pub solids: Vec<Solid>,
    diameter: f64,
    /// The scatterer itself, if it is a union of tiles.
    tiles: Option<Arc<ElementTiles>>,
    /// Each part and its placement, if all are voxels.
    voxels: Vec<(Arc<Voxels>, Similarity)>,
    bounds: OnceLock<[Vector; 2]>,
    tight_box: OnceLock<(Matrix, [Vector; 2])>,
    small_parts: OnceLock<Vec<SmallPart>>,
    /// The volume and the barycentre of the visible portion of each part.
    measures: OnceLock<Vec<(f64, Vector)>>,
    cuts: RecentCuts,
    is_sketch: bool,
}

impl Domain {
    /// Refuses maps that have no volume, and parts of a union that overlap.
    pub fn new(geometry: &Geometry) -> Result<Self, GeometryError> {
        let dimension = geometry.dimension()?;
        let (solids, tiles) = build::solids(geometry)?;
        let is_union = geometry.parts.iter().all(|part| !part.starts_layer);
        let as_voxels = |(part, solid): (&Part, &Solid)| match &part.body {
            Body::Voxels(voxels) if is_union => Some((voxels.clone(), solid.map)),
            _ => None,
        };
        let voxels: Option<_> = geometry.parts.iter().zip(&solids).map(as_voxels).collect();
        let of_tiles = tiles.as_ref().map(|tiles| tiles.region.diameter);
        Ok(Self {
            dimension,
            diameter: of_tiles.unwrap_or_else(|| extent::diameter(dimension, &solids)),
            solids,
            tiles,
            voxels: voxels.unwrap_or_default(),
            bounds: OnceLock::new(),
            tight_box: OnceLock::new(),
            small_parts: OnceLock::new(),
            measures: OnceLock::new(),
            cuts: RecentCuts::default(),
            is_sketch: false,
        })
    }

    /// The same domain, for planning a grid that would take long to cut. It cuts only blocks of
    /// cells, and counts a whole block as reached if any of it is.
    pub fn sketch(&self) -> Self {
        Self {
            solids: self.solids.clone(),
            tiles: self.tiles.clone(),
            voxels: self.voxels.clone(),
            bounds: self.bounds().into(),
            tight_box: self.tight_box().into(),
            small_parts: self.small_parts.clone(),
            measures: OnceLock::new(),
            cuts: RecentCuts::default(),
            is_sketch: true,
            ..*self
        }
    }

    /// Whether a sketch of this many cells is quicker than cutting them.
    pub fn is_worth_sketching(cells: f64) -> bool {
        cells > 2.0 * SKETCHED_CELLS as f64
    }

    /// `None` unless the scatterer is a union of tiles.
    pub fn conforming_tiles(&self) -> Option<&ElementTiles> {
        self.tiles.as_deref()
    }

    fn region(&self) -> Option<&Region> {
        self.conforming_tiles().map(|tiles| &*tiles.region)
    }

    /// Whether it has conforming meshes.
    pub fn is_tiled(&self) -> bool {
        self.tiles.is_some() || !self.voxels.is_empty()
    }

    /// The diameter of the largest part; that of the whole, unless the parts are tiles.
    pub fn largest_part(&self) -> f64 {
        self.region().map_or(self.diameter, Region::largest_part)
    }

    /// The radius of a ball about `centre` that holds the scatterer: that of the parts' own balls.
    pub fn radius_about(&self, centre: &Vector) -> f64 {
        let reach = |solid: &Solid| (solid.centre() - centre).norm() + solid.radius();
        self.solids.iter().map(reach).fold(0.0, f64::max)
    }

    /// The part that is visible at a point: the last that contains it.
    pub fn part_at(&self, point: &Vector) -> Option<usize> {
        self.solids.iter().rposition(|solid| solid.contains(point))
    }

    /// The largest dimension of any part's boundary. `None` if one is not known.
    pub fn boundary_dimension(&self) -> Option<f64> {
        let mut seen = FxHashSet::default();
        let forms = self.solids.iter().map(|solid| &solid.form);
        let mut distinct = forms.filter(|form| seen.insert(Arc::as_ptr(form).cast::<()>()));
        distinct.try_fold(0.0, |most, form| Some(form.boundary_dimension()?.max(most)))
    }

    /// The volume and the barycentre of each part, without what later parts cover.
    pub fn measures(&self) -> &[(f64, Vector)] {
        get_or_race::<Vec<_>>(&self.measures, || {
            let mut measures: Vec<_> =
                self.solids.iter().map(|solid| (solid.volume(), solid.centre())).collect();
            let is_covered = |&part: &usize| !self.solids[part].covered_by.is_empty();
            let covered: Vec<usize> = (0..self.solids.len()).filter(is_covered).collect();
            if !covered.is_empty() {
                let (frame, bounds) = self.tight_box();
                let cells = MEASURING_CELLS[self.dimension - 2];
                let grid = CellGrid::about(self.dimension, &frame, bounds, cells, false);
                let seen = CutGrid::new(&self.solids, &grid, 1).measures(self.solids.len());
                for part in covered {
                    measures[part] = seen[part];
                }
            }
            measures
        })
    }

    /// The part that fills the most of each element; `None` unless they are cells of a grid.
    pub fn main_parts(&self, mesh: &Mesh) -> Option<Vec<u32>> {
        let part = |fill: &Fill| fill.main_part().unwrap_or(0) as u32;
        mesh.on_cells(&|grid| self.cells(grid, 0).fills.iter().map(part).collect())
    }

    /// About how many cells of a grid a boundary cuts.
    pub fn cut_cells(&self, grid: &CellGrid) -> f64 {
        let (side, blocks) = self.blocks(grid);
        let cut = blocks.fills.iter().filter(|fill| matches!(fill, Fill::Cut(_))).count();
        let boundary = self.boundary_dimension().unwrap_or(self.dimension as f64);
        cut as f64 * libm::pow(side as f64, boundary)
    }

    /// What fills each block of a grid's cells, and the blocks' side. Only in a sketch is it above 1.
    fn blocks(&self, grid: &CellGrid) -> (usize, Arc<CutGrid>) {
        let counts = |side: usize| grid.size.map(|cells| cells.div_ceil(side));
        let is_enough = |&side: &usize| counts(side).iter().product::<usize>() <= SKETCHED_CELLS;
        let side = if self.is_sketch { (1..).find(is_enough).unwrap_or(1) } else { 1 };
        let map = Similarity { ratio: side as f64 * grid.map.ratio, ..grid.map };
        (side, self.cells(&CellGrid { size: counts(side), map, ..*grid }, 0))
    }

    /// What fills each cell, with its moments up to `order`.
    fn cells(&self, grid: &CellGrid, order: usize) -> Arc<CutGrid> {
        self.cuts.get_or_make(&self.solids, grid, order)
    }
}

/// Without the solids, whose lists may be long.
impl fmt::Debug for Domain {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Domain").field("diameter", &self.diameter).finish_non_exhaustive()
    }
}

impl Meshable for Domain {
    fn dimension(&self) -> usize {
        self.dimension
    }

    fn diameter(&self) -> f64 {
        self.diameter
    }

    fn tiles(&self) -> Result<&Region, GeometryError> {
        self.region().ok_or(GeometryError::NotTiled)
    }

    fn voxels(&self) -> &[(Arc<Voxels>, Similarity)] {
        &self.voxels
    }

    fn centres(&self) -> Vec<Vector> {
        self.solids.iter().map(Solid::centre).collect()
    }

    fn bounds(&self) -> [Vector; 2] {
        let of_solids = || extent::bounds(self.dimension, &self.solids, &Matrix::identity());
        *self.bounds.get_or_init(|| self.region().map_or_else(of_solids, Region::bounds))
    }

    fn tight_box(&self) -> (Matrix, [Vector; 2]) {
        *(self.tight_box)
            .get_or_init(|| extent::tight_box(self.dimension, &self.solids, self.bounds()))
    }

    fn small_parts(&self) -> &[SmallPart] {
        self.small_parts.get_or_init(|| {
            let (frame, whole) = self.tight_box();
            small_parts::small_parts(&self.solids, &frame, &whole)
        })
    }

    fn reached(&self, grid: &CellGrid) -> Vec<bool> {
        let (side, cut) = self.blocks(grid);
        let is_reached: Vec<bool> = cut.fills.iter().map(|fill| fill.fraction() > 0.0).collect();
        cells_of(grid.size)
            .map(|cell| is_reached[cut.grid.number(cell.map(|i| i / side))])
            .collect()
    }

    fn coverage(&self, grid: &CellGrid) -> Vec<f64> {
        self.cells(grid, 0).fills.iter().map(Fill::fraction).collect()
    }
}
