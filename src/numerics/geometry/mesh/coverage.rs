//! The part of each cell of a bounding box that a region fills.

use super::tree::Tree;
use crate::numerics::geometry::{Region, Similarity, Surrounded, Tile, Vector};

/// Pieces that lie across cells are split to this fraction of a cell, in the plane and in space.
const FINEST: [f64; 2] = [1.0 / 64.0, 1.0 / 8.0];

/// In the order of the elements of `tree`, which divide `cube` into `cells` along each axis.
pub fn coverage(
    region: &Region,
    volumes: &[f64],
    cube: Similarity,
    cells: usize,
    tree: &Tree,
) -> Vec<f64> {
    let dimension = region.dimension;
    let count = cells.pow(dimension as u32);
    let mut grid =
        Grid { dimension, cells, at_boundary: vec![false; count], filled: vec![0.0; count] };
    // In the grid's own coordinates the cells are unit cubes, from the origin up.
    let to_grid = Similarity::linear(cells as f64, cube.rotation)
        * Similarity::translation(Vector::repeat(0.5))
        * cube.inverse();
    for part in &region.parts {
        let graph = &region.graphs[part.tile];
        grid.mark_boundary(graph.tile(), to_grid * part.map, &Surrounded::whole(graph));
    }
    for part in &region.parts {
        grid.fill(&region.tiles[part.tile], volumes[part.tile], to_grid * part.map);
    }
    let cell_of = |centre: &Vector| grid.cells_within(&to_grid.apply(centre), 0.0).next();
    let fraction = |cell: usize| grid.filled[cell].min(1.0);
    tree.cut_at(0.0).iter().map(|element| cell_of(&element.centre).map_or(0.0, fraction)).collect()
}

struct Grid {
    dimension: usize,
    cells: usize,
    at_boundary: Vec<bool>,
    filled: Vec<f64>,
}

impl Grid {
    fn cells_within(&self, centre: &Vector, radius: f64) -> impl Iterator<Item = usize> + use<> {
        let cells = self.cells;
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let last = if axis < self.dimension { cells - 1 } else { 0 };
            let index = |offset: f64| ((centre[axis] + offset) as usize).min(last);
            index(-radius)..index(radius) + 1
        });
        z.flat_map(move |z| y.clone().map(move |y| z * cells + y))
            .flat_map(move |row| x.clone().map(move |x| row * cells + x))
    }

    fn mark_boundary(&mut self, tile: &Tile, placement: Similarity, surrounded: &Surrounded) {
        let piece = placement * surrounded.piece;
        let radius = piece.ratio * tile.radius;
        if surrounded.is_inside() {
        } else if radius > 1.0 {
            surrounded
                .children(tile)
                .iter()
                .for_each(|child| self.mark_boundary(tile, placement, child));
        } else {
            self.cells_within(&piece.shift, radius).for_each(|cell| self.at_boundary[cell] = true);
        }
    }

    fn fill(&mut self, tile: &Tile, volume: f64, piece: Similarity) {
        let radius = piece.ratio * tile.radius;
        let is_settled = radius < 0.5 && {
            let mut cells = self.cells_within(&piece.shift, radius);
            let (first, second) = (cells.next(), cells.next());
            radius < FINEST[self.dimension - 2]
                || second.is_none()
                || !first.into_iter().chain(second).chain(cells).any(|cell| self.at_boundary[cell])
        };
        if !is_settled {
            return tile.children(piece).for_each(|child| self.fill(tile, volume, child));
        }
        for cell in self.cells_within(&piece.shift, 0.0) {
            // A cell that the boundary misses is full as soon as it holds anything.
            self.filled[cell] += if self.at_boundary[cell] {
                volume * piece.volume_ratio(self.dimension)
            } else {
                1.0
            };
        }
    }
}
