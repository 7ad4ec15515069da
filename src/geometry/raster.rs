//! Finds the element under each pixel of a picture, with its true fractal edge.

use std::sync::Arc;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{Matrix, Node, Similarity, Tile, Tree, Vector};

/// Rows drawn by one task.
const BAND: usize = 64;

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
    pub(crate) fn centres(&self) -> Vec<Vector> {
        let [corner, right, down] = [self.corner, self.right, self.down].map(Vector::from);
        let centre = |pixel: usize| {
            corner
                + ((pixel % self.columns) as f64 + 0.5) * right
                + ((pixel / self.columns) as f64 + 0.5) * down
        };
        (0..self.columns * self.rows).map(centre).collect()
    }
}

impl Tree {
    /// The element under each pixel; `u32::MAX` where there is none.
    pub fn raster(&self, tiles: &[Arc<Tile>], window: &Window) -> Vec<u32> {
        let mut elements = vec![u32::MAX; window.columns * window.rows];
        let [corner, right, down] = [window.corner, window.right, window.down].map(Vector::from);
        let pixel = right.norm().min(down.norm());
        let frame = Matrix::from_columns(&[right, down, right.cross(&down).normalize() * pixel]);
        let Some(to_pixels) = frame.try_inverse().filter(|_| !elements.is_empty()) else {
            return elements;
        };
        elements.par_chunks_mut(BAND * window.columns).enumerate().for_each(|(index, elements)| {
            let first_centre = corner + 0.5 * right + ((index * BAND) as f64 + 0.5) * down;
            let nearest = vec![f64::INFINITY; elements.len()];
            let mut band =
                Band { first_centre, to_pixels, pixel, columns: window.columns, elements, nearest };
            self.roots.iter().for_each(|root| band.draw_node(self, tiles, root));
        });
        elements
    }
}

/// A pixel goes to the piece whose barycentre is nearest, among tiny pieces whose balls hold it.
struct Band<'a> {
    first_centre: Vector,
    to_pixels: Matrix,
    pixel: f64,
    columns: usize,
    elements: &'a mut [u32],
    nearest: Vec<f64>,
}

impl Band<'_> {
    /// The pixel nearest to a ball's centre and its squared distance, if the ball may hold a pixel.
    fn probe(&self, centre: &Vector, radius: f64) -> Option<(usize, f64)> {
        let at = self.to_pixels * (centre - self.first_centre);
        let clamp = |x: f64, count: usize| ((x + 0.5) as usize).min(count - 1);
        let (column, row) =
            (clamp(at.x, self.columns), clamp(at.y, self.elements.len() / self.columns));
        let distance = (at - Vector::new(column as f64, row as f64, 0.0)).norm_squared();
        (distance <= (radius / self.pixel).powi(2) * 1.0001)
            .then_some((row * self.columns + column, distance))
    }

    fn draw_node(&mut self, tree: &Tree, tiles: &[Arc<Tile>], node: &Node) {
        if tree.is_element(node) {
            self.draw_piece(&tiles[tree.shape(node).tile], tree.placement(node), node.first as u32);
        } else if self.probe(&node.centre, tree.shape(node).radius).is_some() {
            tree.children(node).for_each(|child| self.draw_node(tree, tiles, &child));
        }
    }

    fn draw_piece(&mut self, tile: &Tile, piece: Similarity, element: u32) {
        let radius = piece.ratio * tile.radius;
        let Some((pixel, distance)) = self.probe(&piece.shift, radius) else { return };
        if radius > 0.45 * self.pixel {
            tile.children(piece).for_each(|child| self.draw_piece(tile, child, element));
        } else if distance < self.nearest[pixel] {
            (self.nearest[pixel], self.elements[pixel]) = (distance, element);
        }
    }
}
