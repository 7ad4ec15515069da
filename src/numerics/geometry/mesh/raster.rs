//! Finds the element under each pixel of a picture, with its true fractal edge.
//!
//! Elements are split until their pieces are a few pixels wide, and each is then drawn from a
//! bitmap of its tile, a *stamp*.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::tree::{Node, Tree};
use crate::numerics::array::parallel;
use crate::numerics::geometry::{Matrix, Similarity, Tile, Vector};

/// The label of a pixel that belongs to nothing.
pub const OUTSIDE: u32 = u32::MAX;

/// Rows drawn by one task.
const STRIP: usize = 64;
/// The cells across a stamp, in the plane and in space.
const STAMP_SIDE: [usize; 2] = [96, 32];
/// Pieces are split until a cell of their stamp is at most this many pixels wide.
const STAMP_CELL: f64 = 0.25;
/// Balls are widened by this factor, so that rounding loses no pixel at a tip.
const BALL_SLACK: f64 = 1.0001;

/// The pixels of a plane rectangle: the centre of pixel (column, row) is
/// `corner + (column + ½) right + (row + ½) down`. Rasters are stored row by row.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Window {
    pub corner: [f64; 3],
    pub right: [f64; 3],
    pub down: [f64; 3],
    pub columns: usize,
    pub rows: usize,
}

impl Window {
    pub fn centre(&self, [column, row]: [usize; 2]) -> Vector {
        let [corner, right, down] = [self.corner, self.right, self.down].map(Vector::from);
        corner + (column as f64 + 0.5) * right + (row as f64 + 0.5) * down
    }

    pub fn centres(&self) -> Vec<Vector> {
        let centre = |pixel: usize| self.centre([pixel % self.columns, pixel / self.columns]);
        (0..self.columns * self.rows).map(centre).collect()
    }
}

impl Tree {
    /// The element under each pixel; [`OUTSIDE`] where there is none.
    pub fn raster(&self, tiles: &[Arc<Tile>], window: &Window) -> Vec<u32> {
        let mut elements = vec![OUTSIDE; window.columns * window.rows];
        let [right, down] = [window.right, window.down].map(Vector::from);
        let pixel = right.norm().min(down.norm());
        let frame = Matrix::from_columns(&[right, down, right.cross(&down).normalize() * pixel]);
        let Some(to_pixels) = frame.try_inverse().filter(|_| !elements.is_empty()) else {
            return elements;
        };
        let stamps = parallel::map(tiles, |tile| Stamp::new(tile));
        let strips = elements.chunks_mut(STRIP * window.columns).enumerate();
        parallel::for_each(strips, |(index, elements)| {
            let first_centre = window.centre([0, index * STRIP]);
            let size = [window.columns, elements.len() / window.columns];
            let mut strip = Strip { first_centre, frame, to_pixels, pixel, size, elements };
            self.roots.iter().for_each(|root| strip.draw_node(self, &stamps, root));
        });
        elements
    }
}

/// The cells that a tile meets, of a grid over the box around its ball.
struct Stamp<'a> {
    tile: &'a Tile,
    side: usize,
    cells: Vec<bool>,
}

impl<'a> Stamp<'a> {
    fn new(tile: &'a Tile) -> Self {
        let side = STAMP_SIDE[tile.dimension - 2];
        let mut stamp = Self { tile, side, cells: vec![false; side.pow(tile.dimension as u32)] };
        stamp.mark(Similarity::identity());
        stamp
    }

    /// The cell of a point in the tile's frame, or the nearest one.
    fn cell(&self, point: Vector) -> usize {
        let scale = 0.5 * self.side as f64 / self.tile.radius;
        let index = |x: &f64| (((x + self.tile.radius) * scale) as usize).min(self.side - 1);
        point.iter().take(self.tile.dimension).fold(0, |cell, x| cell * self.side + index(x))
    }

    /// Errs towards more cells, so that no pixel falls between two elements.
    fn mark(&mut self, piece: Similarity) {
        let tile = self.tile;
        let radius = piece.ratio * tile.radius;
        if piece.ratio * self.side as f64 > 1.0 {
            return tile.children(piece).for_each(|child| self.mark(child));
        }
        for corner in 0..1 << tile.dimension {
            let step = Vector::from_fn(|axis, _| [-radius, radius][corner >> axis & 1]);
            let cell = self.cell(piece.shift + step);
            self.cells[cell] = true;
        }
    }
}

/// Some rows of a raster.
struct Strip<'a> {
    first_centre: Vector,
    frame: Matrix,
    to_pixels: Matrix,
    pixel: f64,
    /// Columns and rows.
    size: [usize; 2],
    elements: &'a mut [u32],
}

impl Strip<'_> {
    /// The columns and rows that a ball may hold pixels of.
    fn reach(&self, centre: &Vector, radius: f64) -> Option<[Range<usize>; 2]> {
        let at = self.to_pixels * (centre - self.first_centre);
        let radius = radius / self.pixel;
        let ranges = [0, 1].map(|axis| {
            let after = |x: f64| ((x + 1.0) as usize).min(self.size[axis]);
            after(at[axis] - radius - 1e-6)..after(at[axis] + radius + 1e-6)
        });
        (at.z.abs() <= radius * BALL_SLACK && !ranges.iter().any(Range::is_empty)).then_some(ranges)
    }

    fn draw_node(&mut self, tree: &Tree, stamps: &[Stamp], node: &Node) {
        if tree.is_element(node) {
            let stamp = &stamps[tree.shape(node).tile];
            self.draw_piece(stamp, tree.placement(node), node.first as u32);
        } else if self.reach(&node.centre, tree.shape(node).radius).is_some() {
            tree.children(node).for_each(|child| self.draw_node(tree, stamps, &child));
        }
    }

    fn draw_piece(&mut self, stamp: &Stamp, piece: Similarity, element: u32) {
        let tile = stamp.tile;
        let radius = piece.ratio * tile.radius;
        let Some([columns, rows]) = self.reach(&piece.shift, radius) else { return };
        if 2.0 * radius > STAMP_CELL * self.pixel * stamp.side as f64 {
            return tile.children(piece).for_each(|child| self.draw_piece(stamp, child, element));
        }
        let steps = piece.rotation.tr_mul(&self.frame) / piece.ratio;
        let origin = piece.apply_inverse(&self.first_centre);
        for row in rows {
            for column in columns.clone() {
                let point = origin + steps * Vector::new(column as f64, row as f64, 0.0);
                if point.norm_squared() <= BALL_SLACK * tile.radius.powi(2)
                    && stamp.cells[stamp.cell(point)]
                {
                    self.elements[row * self.size[0] + column] = element;
                }
            }
        }
    }
}
