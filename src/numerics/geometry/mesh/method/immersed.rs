//! The cells of a uniform grid that the scatterer reaches into. Its shape enters only through the
//! moments of the cells that its boundary cuts.

use std::sync::Arc;

use super::mesher::{LevelWidths, Meshable, Mesher, MethodProperties, Resolution};
use crate::numerics::geometry::algebra::Matrix;
use crate::numerics::geometry::catalogue::cube;
use crate::numerics::geometry::description::Ifs;
use crate::numerics::geometry::error::GeometryError;
use crate::numerics::geometry::grid::CellGrid;
use crate::numerics::geometry::mesh::builder::TreeBuilder;
use crate::numerics::geometry::mesh::tree::Tree;
use crate::numerics::geometry::tile::{Tile, most_upright};

/// Keeps a grid's own width from asking for one more cell.
const SLACK: f64 = 1e-9;

pub struct ImmersedMesher;

impl ImmersedMesher {
    /// The number of cells along the longest side.
    fn cells(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64, GeometryError> {
        match resolution {
            Resolution::Level(level) => Ok(libm::exp2(level.into())),
            Resolution::Width(h) if h > 0.0 => {
                Ok((self.levels(shape)?.coarsest / h * (1.0 - SLACK)).ceil().max(1.0))
            }
            Resolution::Width(_) => Err(GeometryError::BadWidth),
        }
    }

    /// The grid's axes are those of the elements, so that a cell's coordinates are those of its
    /// basis.
    fn cell_grid(
        &self,
        shape: &dyn Meshable,
        cube: &Tile,
        resolution: Resolution,
    ) -> Result<CellGrid, GeometryError> {
        let (frame, corners) = shape.tight_box();
        let turn: Matrix =
            cube.symmetries[most_upright(&frame, &cube.symmetries).0].map(f64::round);
        let [a, b] = corners.map(|corner| turn.tr_mul(&corner));
        // With even counts, the grids of all levels have the same middle planes, and so they nest.
        let is_even = matches!(resolution, Resolution::Level(1..));
        let cells = self.cells(shape, resolution)? as usize;
        Ok(CellGrid::about(
            shape.dimension(),
            &(frame * turn),
            [a.inf(&b), a.sup(&b)],
            cells,
            is_even,
        ))
    }
}

impl Mesher for ImmersedMesher {
    fn properties(&self) -> MethodProperties {
        MethodProperties {
            name: "Immersed",
            title: "Immersed",
            has_exact_shape: true,
            is_nested: true,
            has_coverage: true,
            has_triangles: false,
        }
    }

    fn element_tile(&self, dimension: usize) -> Option<Ifs> {
        Some(cube(dimension))
    }

    fn levels(&self, shape: &dyn Meshable) -> Result<LevelWidths, GeometryError> {
        let (_, [low, high]) = shape.tight_box();
        let coarsest = (high - low).max() * (shape.dimension() as f64).sqrt();
        Ok(LevelWidths { coarsest, ratio: 0.5 })
    }

    fn width(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64, GeometryError> {
        Ok((self.levels(shape)?.coarsest / self.cells(shape, resolution)?).max(f64::MIN_POSITIVE))
    }

    fn tree(
        &self,
        shape: &dyn Meshable,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<Tree, GeometryError> {
        let grid = self.cell_grid(shape, &tiles[0], resolution)?;
        let mut builder = TreeBuilder::new(tiles, self.width(shape, resolution)?);
        builder.add_cells(&grid, shape.reached(&grid).into_iter());
        Some(builder.finish()).filter(|tree| tree.len() > 0).ok_or(GeometryError::TooThinForGrid)
    }

    fn grid(
        &self,
        shape: &dyn Meshable,
        cube: &Tile,
        resolution: Resolution,
    ) -> Result<Option<CellGrid>, GeometryError> {
        self.cell_grid(shape, cube, resolution).map(Some)
    }

    /// The cells of the whole grid, since the FFT pays for the empty ones too.
    fn fewest_elements(
        &self,
        shape: &dyn Meshable,
        resolution: Resolution,
    ) -> Result<f64, GeometryError> {
        let (_, [low, high]) = shape.tight_box();
        let along = (high - low) / (high - low).max() * self.cells(shape, resolution)?;
        Ok(along.map(|cells| cells.max(1.0)).product())
    }
}
