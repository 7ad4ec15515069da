//! Boxes that stand for a fractal, where its boundary must be made of flat faces.
//!
//! Each pixel that the fractal cuts gets a box of the right volume, on the side where its part lies.
//! So on the same pixels two fractals that coincide get the same boxes, and two that touch get boxes
//! that touch.

use super::facets::{Facet, side};
use super::{CellWindow, Form, Portion};
use crate::numerics::domain::legendre::Legendre;
use crate::numerics::domain::slice::{Boundary, BoundarySheet, CellFaces};
use crate::numerics::geometry::{Similarity, Vector, cells_of, vector_from};

/// The pixels along a cell that stand for the base of a tilted prism.
const PIXELS_PER_CELL: f64 = 4.0;
/// The fewest pixels along the whole base.
const FEWEST_PIXELS: f64 = 64.0;

/// As [`Form::boundary`].
pub fn boundary(form: &dyn Form, to_cell: &Similarity, pixels: usize) -> Boundary {
    let boxes = boxes(form, to_cell, pixels, pixels as f64);
    let is_in = |point: &Vector, [low, high]: &[Vector; 2]| low <= point && point <= high;
    let mut faces =
        CellFaces::new(form.dimension(), |point| boxes.iter().any(|ends| is_in(point, ends)));
    boxes.into_iter().for_each(|ends| faces.add_box(ends));
    vec![BoundarySheet::Flat(faces)]
}

/// As [`Form::sides`].
pub fn sides(form: &dyn Form, width: f64) -> Vec<Facet> {
    let count = (2.0 * form.radius() / width * PIXELS_PER_CELL).ceil().max(FEWEST_PIXELS);
    let from_square = Similarity::dilation(form.radius(), form.barycentre());
    let of_box = |[low, high]: [Vector; 2]| {
        let corners = [low, Vector::new(high.x, low.y, 0.0), high, Vector::new(low.x, high.y, 0.0)];
        let corners = corners.map(|corner| from_square.apply(&corner));
        [0, 1, 2, 3].map(|i| side(corners[i], corners[(i + 1) % 4]))
    };
    boxes(form, &from_square.inverse(), count as usize, 1.0).into_iter().flat_map(of_box).collect()
}

/// The lowest and highest corners of the boxes within a cell. There are this many `pixels` along
/// it, or along the form if that is smaller, and `zoom` along a cell of the mesh.
fn boxes(form: &dyn Form, to_cell: &Similarity, pixels: usize, zoom: f64) -> Vec<[Vector; 2]> {
    let dimension = form.dimension();
    let (centre, radius) = (to_cell.apply(&form.barycentre()), to_cell.ratio * form.radius());
    let side = libm::ldexp(2.0 / pixels as f64, (libm::ilogb(radius) + 1).min(0));
    let end = |axis: usize, reach: f64| (centre[axis] + reach).clamp(-1.0, 1.0) / side;
    let low = vector_from(dimension, |axis| end(axis, -radius).floor());
    let high = vector_from(dimension, |axis| end(axis, radius).ceil());
    let size = (high - low).map(|count| (count as usize).max(1)).into();
    let from_pixels = Similarity::dilation(side, side * low);
    let basis = Legendre::new(dimension, 1);
    let window = CellWindow { zoom, ..CellWindow::new(size, &basis, 1.0) };
    let portions = form.cut(&(from_pixels.inverse() * *to_cell), &window);

    let mut boxes: Vec<[Vector; 2]> = Vec::new();
    let diagonal = vector_from(dimension, |_| 1.0);
    for (pixel, portion) in cells_of(size).zip(portions) {
        let mut low = Vector::from(pixel.map(|index| index as f64));
        let mut high = low + diagonal;
        match portion {
            Portion::Empty => continue,
            Portion::Full => {}
            Portion::Cut(moments) => {
                let inwards = Vector::from_fn(|axis, _| moments.get(1 + axis).map_or(0.0, |m| *m));
                let axis = inwards.iamax();
                if inwards[axis] > 0.0 {
                    low[axis] = high[axis] - moments[0];
                } else {
                    high[axis] = low[axis] + moments[0];
                }
            }
        }
        // A box that goes on from the last along x joins it.
        match boxes.last_mut() {
            Some([start, end])
                if end.x == low.x && [start.yz(), end.yz()] == [low.yz(), high.yz()] =>
            {
                end.x = high.x;
            }
            _ => boxes.push([low, high]),
        }
    }
    boxes.iter().map(|ends| ends.map(|end| from_pixels.apply(&end))).collect()
}
