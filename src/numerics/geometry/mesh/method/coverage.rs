//! The part of each cell of a uniform grid that a region fills.
//!
//! A cell that the boundary misses is full or empty. The others add up the pieces of the region
//! that they hold. A piece that crosses one grid line is shared by its tile's profile; one at a
//! crossing of lines is split further.

use super::profile::Profiles;
use crate::numerics::geometry::algebra::Vector;
use crate::numerics::geometry::contact::Surrounded;
use crate::numerics::geometry::region::Region;
use crate::numerics::geometry::similarity::Similarity;
use crate::numerics::geometry::tile::Tile;

/// Pieces at a crossing are split to this radius in cells, in the plane and in space.
const FINEST: [f64; 2] = [1.0 / 64.0, 1.0 / 8.0];

pub struct CoverageGrid {
    dimension: usize,
    cells_across: usize,
    /// To the grid's own coordinates, in which the cells are unit cubes from the origin up.
    to_grid: Similarity,
    at_boundary: Vec<bool>,
    filled: Vec<f64>,
}

/// A tile while its pieces are put into the grid.
struct Filling<'a> {
    tile: &'a Tile,
    volume: f64,
    profiles: Profiles<'a>,
}

impl CoverageGrid {
    /// The grid divides the image of the unit cube under `cube`. `volumes` are those of the tiles.
    pub fn new(region: &Region, volumes: &[f64], cube: Similarity, cells_across: usize) -> Self {
        let dimension = region.dimension;
        let count = cells_across.pow(dimension as u32);
        let to_grid = Similarity::linear(cells_across as f64, cube.rotation)
            * Similarity::translation(Vector::repeat(0.5))
            * cube.inverse();
        let mut grid = Self {
            dimension,
            cells_across,
            to_grid,
            at_boundary: vec![false; count],
            filled: vec![0.0; count],
        };
        for part in &region.parts {
            let graph = &region.graphs[part.tile];
            grid.mark_boundary(graph.tile(), to_grid * part.map, &Surrounded::whole(graph));
        }
        let mut total = 0.0;
        for (index, (tile, &volume)) in region.tiles.iter().zip(volumes).enumerate() {
            let mut filling = Filling { tile, volume, profiles: Profiles::new(tile) };
            for part in region.parts.iter().filter(|part| part.tile == index) {
                grid.fill(&mut filling, to_grid * part.map);
                total += volume * (to_grid * part.map).volume_ratio(dimension);
            }
        }
        grid.conserve(total);
        grid
    }

    /// The coverage of the cell that holds a point.
    pub fn at(&self, point: &Vector) -> f64 {
        self.filled[self.number(self.cell_of(&self.to_grid.apply(point), 0.0))]
    }

    /// The cell nearest to a point of the grid, once `offset` is added to each coordinate.
    fn cell_of(&self, point: &Vector, offset: f64) -> [usize; 3] {
        std::array::from_fn(|axis| {
            let last = if axis < self.dimension { self.cells_across - 1 } else { 0 };
            ((point[axis] + offset) as usize).min(last)
        })
    }

    fn number(&self, [x, y, z]: [usize; 3]) -> usize {
        (z * self.cells_across + y) * self.cells_across + x
    }

    fn mark_boundary(&mut self, tile: &Tile, placement: Similarity, surrounded: &Surrounded) {
        if surrounded.is_inside() {
            return;
        }
        let piece = placement * surrounded.piece;
        let radius = piece.ratio * tile.radius;
        if radius > 1.0 {
            for child in surrounded.children(tile) {
                self.mark_boundary(tile, placement, &child);
            }
            return;
        }
        for cell in cells_between([-radius, radius].map(|r| self.cell_of(&piece.shift, r))) {
            let number = self.number(cell);
            self.at_boundary[number] = true;
        }
    }

    fn fill(&mut self, filling: &mut Filling, piece: Similarity) {
        let tile = filling.tile;
        if piece.ratio * tile.radius >= 0.5 || !self.add_whole(filling, &piece) {
            tile.children(piece).for_each(|child| self.fill(filling, child));
        }
    }

    /// Adds a piece that is narrower than a cell, unless it must be split.
    fn add_whole(&mut self, filling: &mut Filling, piece: &Similarity) -> bool {
        // A cell that the boundary misses is full as soon as it holds anything.
        let home = self.number(self.cell_of(&piece.shift, 0.0));
        if !self.at_boundary[home] {
            self.filled[home] = 1.0;
        }
        let radius = piece.ratio * filling.tile.radius;
        let [low, high] = [-radius, radius].map(|r| self.cell_of(&piece.shift, r));
        if !cells_between([low, high]).any(|cell| self.at_boundary[self.number(cell)]) {
            return true;
        }

        let in_low: [f64; 3] = std::array::from_fn(|axis| {
            let line = high[axis] as f64;
            if low[axis] == high[axis] { 1.0 } else { filling.profiles.below(piece, axis, line) }
        });
        let lines_crossed = in_low.iter().filter(|&&share| share > 0.0 && share < 1.0).count();
        if lines_crossed > 1 && radius >= FINEST[self.dimension - 2] {
            return false;
        }
        // A product of shares is a guess, but it is right on each side of each line.
        let volume = filling.volume * piece.volume_ratio(self.dimension);
        for cell in cells_between([low, high]) {
            let number = self.number(cell);
            let share = |i: usize| if cell[i] == low[i] { in_low[i] } else { 1.0 - in_low[i] };
            if self.at_boundary[number] {
                self.filled[number] += volume * share(0) * share(1) * share(2);
            }
        }
        true
    }

    /// Caps the cells at 1, and spreads what is then missing from `total` over the partly filled
    /// ones. It is little, but it would be the whole error at low frequency.
    fn conserve(&mut self, total: f64) {
        self.filled.iter_mut().for_each(|filled| *filled = filled.min(1.0));
        let room = |filled: f64| filled * (1.0 - filled);
        let all_room: f64 = self.filled.iter().copied().map(room).sum();
        if all_room > 0.0 {
            let share = ((total - self.filled.iter().sum::<f64>()) / all_room).clamp(-1.0, 1.0);
            self.filled.iter_mut().for_each(|filled| *filled += share * room(*filled));
        }
    }
}

/// The cells of a block, both corners included.
fn cells_between([low, high]: [[usize; 3]; 2]) -> impl Iterator<Item = [usize; 3]> {
    let along = move |axis: usize| low[axis]..high[axis] + 1;
    along(2).flat_map(move |z| along(1).flat_map(move |y| along(0).map(move |x| [x, y, z])))
}
