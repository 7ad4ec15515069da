//! The outlines of elements and of whole bodies, as polygons to draw.
//!
//! A tile is known only by its maps. It may be fractal, have holes or fall into pieces, and no rule
//! gives its boundary as a curve. So it is sampled more finely than can be seen, and the border of
//! its samples is traced. In the plane that is done once for each tile, since every element is a copy.

mod contour;
mod raster;

use std::sync::Arc;

use nalgebra::{Matrix2, Matrix3x2, Vector2};

use super::{Node, OUTSIDE, Point, Shape, Tile, Tree, Vector, Window, sorted_by_value};
use contour::{Contour, borders, straightened};

/// An outline is within this many pixels of the traced border. It is a little over √2, the width of
/// the widest staircase that a straight side can make.
const TOLERANCE: f64 = 1.5;
/// A tile is traced with at least this many samples across, so that a small one has true corners.
const LEAST_SAMPLES: f64 = 400.0;
/// A small element's outline is within this fraction of its radius.
const RELATIVE_TOLERANCE: f64 = 0.08;
/// A window is traced with this many pixels around it, so that its own edge is out of sight.
const SURROUND: usize = 8;

/// Shapes and the places where they lie, in the pixels of a window.
#[derive(Clone, Debug)]
pub struct Outlines {
    /// The window's columns and rows.
    pub size: [usize; 2],
    /// Each is what lies inside an odd number of its polygons.
    pub shapes: Vec<Vec<Contour>>,
    pub copies: Vec<OutlineCopy>,
}

/// A shape under the map x ↦ turn · x + shift, which keeps lengths.
#[derive(Clone, Copy, Debug)]
pub struct OutlineCopy {
    pub shape: usize,
    /// The element or the group of elements that it stands for.
    pub label: u32,
    pub turn: Matrix2<f64>,
    pub shift: Vector2<f64>,
}

impl Outlines {
    /// An outline for each element that the window shows.
    pub fn of_elements(tree: &Tree, tiles: &[Arc<Tile>], window: &Window) -> Self {
        let frame = WindowFrame::new(window);
        let side = window.columns.max(window.rows) as f64;
        let is_whole = tree.element_shapes().all(|shape| shape.radius / frame.pixel <= side);
        if is_whole && tiles.iter().all(|tile| tile.dimension == 2) {
            Self::of_copies(tree, tiles, &frame)
        } else {
            // The cuts through solids all differ, and a close-up shows only part of an element.
            Self::of_groups(tree, tiles, window, |element| element)
        }
    }

    /// An outline for each group of elements. The edges within a group are left out.
    pub fn of_groups(
        tree: &Tree,
        tiles: &[Arc<Tile>],
        window: &Window,
        group: impl Fn(u32) -> u32,
    ) -> Self {
        Self::of_raster(window, &|window| {
            let mut labels = tree.raster(tiles, window);
            for run in labels.chunk_by_mut(|a, b| a == b).filter(|run| run[0] != OUTSIDE) {
                run.fill(group(run[0]));
            }
            labels
        })
    }

    /// An outline for each label that a function gives to points.
    pub fn of_points(window: &Window, label_at: impl Fn(&Vector) -> Option<u32> + Sync) -> Self {
        Self::of_raster(window, &|window| {
            window.labels(&|point| label_at(point).unwrap_or(OUTSIDE))
        })
    }

    fn of_raster(window: &Window, raster: &dyn Fn(&Window) -> Vec<u32>) -> Self {
        let surround = SURROUND as f64;
        let corner =
            [0, 1, 2].map(|i| window.corner[i] - surround * (window.right[i] + window.down[i]));
        let size = [window.columns, window.rows];
        let [columns, rows] = size.map(|count| count + 2 * SURROUND);
        let labels = raster(&Window { corner, columns, rows, ..*window });
        let polygon =
            |(label, border): (u32, Contour)| Some((label, straightened(&border, TOLERANCE)?));
        let polygons: Vec<_> = borders(&labels, columns).into_iter().filter_map(polygon).collect();

        let mut outlines = Self { size, shapes: Vec::new(), copies: Vec::new() };
        let (turn, shift) = (Matrix2::identity(), Vector2::repeat(-surround));
        let polygons = sorted_by_value(&polygons, |(label, _)| f64::from(*label));
        for (shape, alike) in polygons.chunk_by(|a, b| a.0 == b.0).enumerate() {
            outlines.shapes.push(alike.iter().map(|(_, polygon)| polygon.clone()).collect());
            outlines.copies.push(OutlineCopy { shape, label: alike[0].0, turn, shift });
        }
        outlines
    }

    /// One shape for each tile and size, which all such elements share.
    fn of_copies(tree: &Tree, tiles: &[Arc<Tile>], frame: &WindowFrame) -> Self {
        let is_seen = |node: &Node| frame.shows(&node.centre, tree.shape(node).radius);
        let mut elements = tree.cut(is_seen);
        elements.retain(is_seen);
        // The largest element of each tile comes first, and is the one that is traced.
        let elements = sorted_by_value(&elements, |element| -tree.shape(element).radius);

        let mut outlines = Self { size: frame.size, shapes: Vec::new(), copies: Vec::new() };
        let mut traced = vec![None; tiles.len()];
        // The size and the number of each tile's latest shape.
        let mut latest = vec![(f64::NAN, 0); tiles.len()];
        for element in &elements {
            let Shape { tile, map, radius, .. } = *tree.shape(element);
            let (rotation, borders) = traced[tile]
                .get_or_insert_with(|| (map.rotation, trace(tree, tiles, element, frame)));
            let radius = radius / frame.pixel;
            // Sizes within a hundredth of a pixel are one.
            let size = (100.0 * radius).round();
            if latest[tile].0 != size {
                latest[tile] = (size, outlines.shapes.len());
                outlines.shapes.push(borders.scaled(radius));
            }
            outlines.copies.push(OutlineCopy {
                shape: latest[tile].1,
                label: element.first as u32,
                turn: frame.axes.tr_mul(&(map.rotation * rotation.tr_mul(&frame.axes))),
                shift: frame.position(&element.centre),
            });
        }
        outlines
    }

    /// Whether any outline leaves the window.
    pub fn overflow(&self) -> bool {
        self.copies.iter().any(|copy| {
            self.shapes[copy.shape].iter().flatten().any(|&corner| {
                let corner = copy.turn * Vector2::from(corner) + copy.shift;
                (0..2).any(|axis| !(0.0..=self.size[axis] as f64).contains(&corner[axis]))
            })
        })
    }
}

/// Takes points to a window's pixels, which are square but for rounding.
struct WindowFrame {
    corner: Vector,
    /// The unit vectors rightwards and downwards.
    axes: Matrix3x2<f64>,
    steps: Vector2<f64>,
    pixel: f64,
    size: [usize; 2],
}

impl WindowFrame {
    fn new(window: &Window) -> Self {
        let sides = [window.right, window.down].map(Vector::from);
        let steps = Vector2::from(sides.map(|side| side.norm()));
        Self {
            corner: window.corner.into(),
            axes: Matrix3x2::from_columns(&sides.map(|side| side.normalize())),
            steps,
            pixel: steps.mean(),
            size: [window.columns, window.rows],
        }
    }

    fn position(&self, point: &Vector) -> Vector2<f64> {
        self.axes.tr_mul(&(point - self.corner)).component_div(&self.steps)
    }

    /// Whether a disc may reach into the window.
    fn shows(&self, centre: &Vector, radius: f64) -> bool {
        let position = self.position(centre);
        let reach = radius / self.pixel;
        (0..2).all(|axis| (-reach..=self.size[axis] as f64 + reach).contains(&position[axis]))
    }
}

/// The borders of one element about its barycentre, in samples of their own.
#[derive(Clone)]
struct TracedElement {
    borders: Vec<Contour>,
    radius: f64,
}

fn trace(tree: &Tree, tiles: &[Arc<Tile>], element: &Node, frame: &WindowFrame) -> TracedElement {
    let length = tree.shape(element).radius;
    let radius = (length / frame.pixel).max(LEAST_SAMPLES / 2.0);
    let half = radius.ceil() + 1.0;
    let [right, down] = [0, 1].map(|axis| frame.axes.column(axis) * (length / radius));
    let side = 2 * half as usize;
    let [corner, right, down] = [-half * (right + down), right, down].map(Point::from);
    let window = Window { corner, right, down, columns: side, rows: side };
    let alone = Tree { roots: vec![Node { centre: Vector::zeros(), ..*element }], ..tree.clone() };
    let centred =
        |(_, border): (u32, Contour)| border.iter().map(|c| c.map(|x| x - half)).collect();
    let borders = borders(&alone.raster(tiles, &window), side).into_iter().map(centred).collect();
    TracedElement { borders, radius }
}

impl TracedElement {
    /// The shape of a copy whose radius is this many pixels.
    fn scaled(&self, radius: f64) -> Vec<Contour> {
        let scale = radius / self.radius;
        let tolerance = (TOLERANCE / scale).min(RELATIVE_TOLERANCE * self.radius);
        let polygons = self.borders.iter().filter_map(|border| straightened(border, tolerance));
        polygons.map(|polygon| polygon.iter().map(|c| c.map(|x| scale * x)).collect()).collect()
    }
}

#[cfg(test)]
mod tests;
