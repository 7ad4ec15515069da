//! Which cells of a grid are split, again and again, round the small parts of a scatterer.

use rustc_hash::FxHashSet;

use crate::numerics::geometry::{CellGrid, Vector, cells_of};

/// A box that reaches less far than this into a cell does not reach it.
const SLACK: f64 = 1e-9;

/// A part that is small beside the whole scatterer.
#[derive(Clone, Debug)]
pub struct SmallPart {
    pub part: usize,
    /// Two opposite corners of its box, whose axes are those of the scatterer's tight box.
    pub corners: [Vector; 2],
    /// How often the cells round it are halved.
    pub depth: usize,
}

/// How often the grid's cells were halved, and a cell of that finer grid.
pub type DeepCell = (usize, [usize; 3]);

#[derive(Default)]
pub struct Refinement {
    pub split: FxHashSet<DeepCell>,
    /// The children of those that the scatterer reaches into.
    pub reached: FxHashSet<DeepCell>,
}

impl Refinement {
    /// At each depth, the cells that a part's box reaches are split, and so are their neighbours.
    /// That margin keeps the part's strong field away from the edge of the finer grid.
    pub fn round(
        parts: &[SmallPart],
        whole: &CellGrid,
        reached: &dyn Fn(&CellGrid) -> Vec<bool>,
    ) -> Self {
        let mut refinement = Self::default();
        for part in parts {
            let grids = std::iter::successors(Some(*whole), |grid| Some(grid.halved()));
            for (depth, grid) in grids.take(part.depth).enumerate() {
                let [a, b] = part.corners.map(|corner| grid.map.apply_inverse(&corner));
                let low = (a.inf(&b).add_scalar(SLACK - 1.0)).map(|x| x as usize).into();
                let high = a.sup(&b).add_scalar(1.0 - SLACK);
                let high = [0, 1, 2].map(|axis| (high[axis].ceil() as usize).min(grid.size[axis]));
                let window = grid.window(low, high);
                let at =
                    |scale: usize, cell: [usize; 3]| [0, 1, 2].map(|i| scale * low[i] + cell[i]);
                refinement.split.extend(cells_of(window.size).map(|cell| (depth, at(1, cell))));
                let finer = window.halved();
                let reached = cells_of(finer.size).zip(reached(&finer)).filter(|it| it.1);
                refinement.reached.extend(reached.map(|(cell, _)| (depth + 1, at(2, cell))));
            }
        }
        refinement
    }
}
