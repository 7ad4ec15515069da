//! The cells of a grid that the scatterer reaches into. Its shape enters only through the
//! moments of the cells that its boundary cuts.

use std::sync::Arc;

use super::mesher::{LevelWidths, Meshable, Mesher, MethodProperties, Resolution, Result};
use crate::numerics::geometry::mesh::builder::TreeBuilder;
use crate::numerics::geometry::mesh::refinement::{Refinement, SmallPart};
use crate::numerics::geometry::tile::most_upright;
use crate::numerics::geometry::{CellGrid, GeometryError, Matrix, Tile, Tree, cube};

/// Keeps a grid's own width from asking for one more cell.
const SLACK: f64 = 1e-9;

pub struct ImmersedMesher {
    /// Whether finer grids are nested in it, round the small parts.
    pub nests: bool,
}

impl ImmersedMesher {
    /// The number of cells along the longest side.
    fn cells(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        match resolution {
            Resolution::Level(level) => Ok(libm::exp2(level.into())),
            Resolution::Width(h) if h > 0.0 => {
                Ok((self.levels(shape)?.coarsest / h * (1.0 - SLACK)).ceil().max(1.0))
            }
            Resolution::Width(_) => Err(GeometryError::BadWidth),
        }
    }
}

impl Mesher for ImmersedMesher {
    fn properties(&self) -> MethodProperties {
        let name = if self.nests { "Nested" } else { "Immersed" };
        MethodProperties {
            name,
            title: name,
            has_exact_shape: true,
            has_nested_levels: true,
            has_coverage: true,
            has_triangles: false,
            element_tile: Some(cube),
        }
    }

    fn levels(&self, shape: &dyn Meshable) -> Result<LevelWidths> {
        let (_, [low, high]) = shape.tight_box();
        let coarsest = (high - low).max() * (shape.dimension() as f64).sqrt();
        Ok(LevelWidths { coarsest, ratio: 0.5 })
    }

    fn width(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        Ok((self.levels(shape)?.coarsest / self.cells(shape, resolution)?).max(f64::MIN_POSITIVE))
    }

    fn elements(
        &self,
        shape: &dyn Meshable,
        tiles: &[Arc<Tile>],
        resolution: Resolution,
    ) -> Result<(Tree, Option<CellGrid>)> {
        // The grid's axes are those of the elements, so that a cell's coordinates are those of its
        // basis.
        let (frame, corners) = shape.tight_box();
        let symmetries = &tiles[0].symmetries;
        let turn: Matrix = symmetries[most_upright(&frame, symmetries).0].map(f64::round);
        let [a, b] = corners.map(|corner| turn.tr_mul(&corner));
        let corners = [a.inf(&b), a.sup(&b)];
        // With even counts, the grids of all levels have the same middle planes, and so they nest.
        let is_even = matches!(resolution, Resolution::Level(1..));
        let cells = self.cells(shape, resolution)? as usize;
        let grid = CellGrid::about(shape.dimension(), &(frame * turn), corners, cells, is_even);

        let mut builder = TreeBuilder::new(tiles, self.width(shape, resolution)?);
        let refinement = Refinement::round(self.small_parts(shape), &grid, &|it| shape.reached(it));
        builder.add_cells(&grid, &shape.reached(&grid), &refinement);
        let tree = builder.finish();
        if tree.len() > 0 { Ok((tree, Some(grid))) } else { Err(GeometryError::TooThinForGrid) }
    }

    fn small_parts<'a>(&self, shape: &'a dyn Meshable) -> &'a [SmallPart] {
        if self.nests { shape.small_parts() } else { &[] }
    }

    /// The cells of the whole grid, since the FFT pays for the empty ones too.
    fn fewest_elements(&self, shape: &dyn Meshable, resolution: Resolution) -> Result<f64> {
        let (_, [low, high]) = shape.tight_box();
        let along = (high - low) / (high - low).max() * self.cells(shape, resolution)?;
        Ok(along.map(|cells| cells.max(1.0)).product())
    }
}
