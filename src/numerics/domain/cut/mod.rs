//! What fills each cell of a grid: nothing, one part, or shares of some parts with their moments.

mod layers;

use super::extent::bounds;
use super::form::{CellWindow, Portion, Solid};
use super::legendre::Legendre;
use crate::numerics::array::parallel;
use crate::numerics::geometry::{CellGrid, Matrix, Similarity, Vector, cells_of};
use crate::numerics::watch;
use layers::Cutter;

/// A task takes the columns of cells over a patch that is this many cells wide, in the plane and
/// in space. Columns are along the last axis.
const PATCH: [usize; 2] = [16, 4];
/// The cells along the longest side of the grid that looks for an overlap, in the plane and in space.
const OVERLAP_CELLS: [usize; 2] = [48, 12];
/// A solid that passes the edge of a grid by less than this part of a cell is still on it.
const OVERHANG: f64 = 1e-3;

#[derive(Clone, Debug)]
pub enum Fill {
    Empty,
    /// The whole cell is filled by this part.
    Full(usize),
    Cut(Box<[Share]>),
}

/// The visible portion of one part in a cell.
#[derive(Clone, Debug)]
pub struct Share {
    pub part: usize,
    /// The moments of its indicator function. The first is the fraction of the cell that it fills.
    pub moments: Vec<f64>,
    /// Later parts that between them hide all the rest of it in this cell.
    pub covered_by: Vec<usize>,
}

impl Fill {
    /// The fraction of the cell that is filled.
    pub fn fraction(&self) -> f64 {
        match self {
            Self::Empty => 0.0,
            Self::Full(_) => 1.0,
            Self::Cut(shares) => shares.iter().map(|share| share.moments[0]).sum::<f64>().min(1.0),
        }
    }

    /// `None` if the cell is full.
    pub fn shares(&self) -> Option<&[Share]> {
        match self {
            Self::Empty => Some(&[]),
            Self::Full(_) => None,
            Self::Cut(shares) => Some(shares),
        }
    }

    /// The fraction of the cell that some parts fill. `None` is the medium outside.
    pub fn share_of(&self, is_meant: impl Fn(Option<usize>) -> bool) -> f64 {
        let filled = match self {
            Self::Empty => 0.0,
            Self::Full(part) => f64::from(is_meant(Some(*part))),
            Self::Cut(shares) => {
                shares.iter().filter(|it| is_meant(Some(it.part))).map(|it| it.moments[0]).sum()
            }
        };
        filled + if is_meant(None) { 1.0 - self.fraction() } else { 0.0 }
    }

    /// The part that fills the most.
    pub fn main_part(&self) -> Option<usize> {
        match self {
            Self::Empty => None,
            Self::Full(part) => Some(*part),
            Self::Cut(shares) => {
                Some(shares.iter().max_by(|a, b| a.moments[0].total_cmp(&b.moments[0]))?.part)
            }
        }
    }
}

#[derive(Debug)]
pub struct CutGrid {
    pub grid: CellGrid,
    pub order: usize,
    /// One for each cell, in the grid's order.
    pub fills: Vec<Fill>,
}

impl CutGrid {
    pub fn new(solids: &[Solid], grid: &CellGrid, order: usize) -> Self {
        let dimension = grid.dimension;
        // A tile's volume is parallel work, which every task would otherwise start.
        let cell = grid.map.volume_ratio(dimension);
        let volumes: Vec<f64> = solids.iter().map(|solid| solid.volume() / cell).collect();
        let cutter = Cutter { solids, volumes: &volumes, basis: Legendre::new(dimension, order) };
        let patch: [usize; 3] = std::array::from_fn(|axis| {
            if axis + 1 < dimension { PATCH[dimension - 2] } else { grid.size[axis] }
        });
        let patches = cells_of(std::array::from_fn(|axis| grid.size[axis].div_ceil(patch[axis])));
        let corners: Vec<[usize; 3]> =
            patches.map(|index| std::array::from_fn(|axis| index[axis] * patch[axis])).collect();
        let cut_patch = |corner: &[usize; 3]| {
            watch::checkpoint();
            let size = std::array::from_fn(|axis| patch[axis].min(grid.size[axis] - corner[axis]));
            (size, cutter.cut(&(from_corner(*corner) * grid.map.inverse()), size))
        };
        let patches = parallel::map(corners.iter(), cut_patch);

        let mut fills = vec![Fill::Empty; grid.len()];
        for (corner, (size, patch_fills)) in corners.iter().zip(patches) {
            for (cell, fill) in cells_of(size).zip(patch_fills) {
                fills[grid.number(std::array::from_fn(|axis| corner[axis] + cell[axis]))] = fill;
            }
        }
        let mut cells = Self { grid: *grid, order, fills };
        if solids.iter().all(|solid| solid.covered_by.is_empty()) {
            cells.conserve(solids, &volumes);
        }
        cells
    }

    /// A fractal's moments miss a little of its volume, which would be the whole error at low
    /// frequency. So the shortfall is spread over its cut cells. The `volumes` are in cells.
    fn conserve(&mut self, solids: &[Solid], volumes: &[f64]) {
        let mut missing = volumes.to_vec();
        let mut room = vec![0.0; volumes.len()];
        self.for_each_share(|_, part, moments| {
            missing[part] -= moments[0];
            room[part] += moments[0] * (1.0 - moments[0]);
        });
        for (solid, room) in solids.chunks(1).zip(&mut room).filter(|(_, room)| **room > 0.0) {
            *room *= f64::from(self.holds(solid));
        }
        for fill in &mut self.fills {
            let Fill::Cut(shares) = fill else { continue };
            for Share { part, moments, .. } in shares.iter_mut().filter(|s| room[s.part] > 0.0) {
                let gain = (missing[*part] / room[*part]).clamp(-0.5, 0.5) * (1.0 - moments[0]);
                moments.iter_mut().for_each(|moment| *moment *= 1.0 + gain);
            }
        }
    }

    /// Whether the solids are wholly on the grid.
    fn holds(&self, solids: &[Solid]) -> bool {
        let CellGrid { dimension, size, map } = self.grid;
        let [low, high] = bounds(dimension, solids, &map.rotation)
            .map(|corner| map.apply_inverse(&(map.rotation * corner)));
        (0..dimension)
            .all(|axis| low[axis] > -OVERHANG && high[axis] < size[axis] as f64 + OVERHANG)
    }

    pub fn bytes(&self) -> usize {
        let shares = self.fills.iter().filter_map(Fill::shares).flatten();
        let of_share = |share: &Share| {
            size_of::<Share>() + size_of_val(&*share.moments) + size_of_val(&*share.covered_by)
        };
        size_of_val(self.fills.as_slice()) + shares.map(of_share).sum::<usize>()
    }

    /// Visits each part in each cell. A full cell has only its first moment.
    pub(super) fn for_each_share(&self, mut visit: impl FnMut([usize; 3], usize, &[f64])) {
        for (cell, fill) in cells_of(self.grid.size).zip(&self.fills) {
            match fill {
                Fill::Empty => {}
                Fill::Full(part) => visit(cell, *part, &[1.0]),
                Fill::Cut(shares) => {
                    shares.iter().for_each(|share| visit(cell, share.part, &share.moments));
                }
            }
        }
    }

    /// The volume and the barycentre of each of so many parts. The order must be at least 1.
    pub fn measures(&self, parts: usize) -> Vec<(f64, Vector)> {
        let dimension = self.grid.dimension;
        let mut sums = vec![(0.0, Vector::zeros()); parts];
        self.for_each_share(|cell, part, moments| {
            let first = |axis: usize| moments.get(1 + axis).filter(|_| axis < dimension);
            // L₁ = √3 x, and a cell is 2 wide in its own coordinates.
            let offset = Vector::from_fn(|axis, _| first(axis).map_or(0.0, |m| m / 12f64.sqrt()));
            sums[part].0 += moments[0];
            sums[part].1 += moments[0] * self.grid.middle(cell) + offset;
        });
        let cell = self.grid.map.volume_ratio(dimension);
        let measure = |(cells, moment): (f64, Vector)| {
            (cells * cell, self.grid.map.apply(&(moment / cells.max(f64::MIN_POSITIVE))))
        };
        sums.into_iter().map(measure).collect()
    }
}

fn from_corner(corner: [usize; 3]) -> Similarity {
    Similarity::translation(-Vector::from(corner.map(|x| x as f64)))
}

/// A lower bound on the volume that two solids have in common: the sum, over the cells of a grid,
/// of how far their two fractions together exceed 1. `None` if they have no cell in common.
pub fn overlap(pair: [&Solid; 2]) -> Option<f64> {
    let dimension = pair[0].form.dimension();
    let upright = Matrix::identity();
    let [a, b] = pair.map(|solid| bounds(dimension, std::slice::from_ref(solid), &upright));
    let common = [a[0].sup(&b[0]), a[1].inf(&b[1])];
    if (0..dimension).any(|axis| common[0][axis] >= common[1][axis]) {
        return None;
    }
    let grid = CellGrid::about(dimension, &upright, common, OVERLAP_CELLS[dimension - 2], false);
    let basis = Legendre::new(dimension, 0);
    let window = CellWindow::new(grid.size, &basis, 1.0);
    let [a, b] = pair.map(|solid| solid.form.cut(&(grid.map.inverse() * solid.map), &window));
    let fractions = a.iter().map(Portion::fraction).zip(b.iter().map(Portion::fraction));
    let shared = fractions.filter(|&(a, b)| a > 0.0 && b > 0.0);
    let excess = shared.map(|(a, b)| (a + b - 1.0).max(0.0)).reduce(|sum, x| sum + x)?;
    Some(excess * grid.map.volume_ratio(dimension))
}
