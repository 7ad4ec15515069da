//! The parts that are small beside the whole scatterer, and so get finer grids of their own.
//!
//! At each depth, the small parts share as many cells as the whole grid has. That choice is the same
//! for every grid, so refining one refines its small parts too.

use super::extent::bounds;
use super::form::Solid;
use crate::numerics::geometry::{Matrix, SmallPart, Vector};

/// Cells are counted on a grid with this many along its longest side. A thinner box takes one layer.
const CELLS_ACROSS: f64 = 8.0;
/// How often a part's cells may be halved. Halving them only once would gain too little.
const DEPTHS: std::ops::RangeInclusive<usize> = 2..=20;
/// Keeps rounding from deciding between equal counts.
const SLACK: f64 = 1e-9;

type Corners = [Vector; 2];

/// `whole` is the box of all the solids, in the axes that are the columns of `frame`.
pub fn small_parts(solids: &[Solid], frame: &Matrix, whole: &Corners) -> Vec<SmallPart> {
    let dimension = solids[0].form.dimension();
    let side = |depth: usize| (whole[1] - whole[0]).max() / CELLS_ACROSS / f64::from(1 << depth);
    let cells = |[low, high]: &Corners, depth: usize| -> f64 {
        ((high - low) / side(depth)).map(|count| count.max(1.0)).product()
    };
    let budget = cells(whole, 0) * (1.0 + SLACK);
    let boxes: Vec<_> = solids.chunks(1).map(|solid| bounds(dimension, solid, frame)).collect();
    let mut depths = vec![0; solids.len()];
    for depth in DEPTHS {
        let fits =
            |boxes: &[Corners]| boxes.iter().map(|it| cells(it, depth)).sum::<f64>() <= budget;
        let (parts, small): (Vec<usize>, Vec<Corners>) =
            boxes.iter().enumerate().filter(|(_, it)| fits(&[**it])).unzip();
        // Parts that are close together share a grid, which pays for the space between them.
        if fits(&small) && fits(&merged(small, 2.0 * side(depth))) {
            parts.into_iter().for_each(|part| depths[part] = depth);
        }
    }
    let small = |part: usize| SmallPart {
        part,
        corners: boxes[part].map(|x| frame * x),
        depth: depths[part],
    };
    (0..solids.len()).filter(|&part| depths[part] > 0).map(small).collect()
}

/// Boxes that hold these, and are more than `gap` apart.
fn merged(mut boxes: Vec<Corners>, gap: f64) -> Vec<Corners> {
    let mut apart: Vec<Corners> = Vec::new();
    while let Some([low, high]) = boxes.pop() {
        match apart.iter().position(|[a, b]| (a.sup(&low) - b.inf(&high)).max() <= gap) {
            Some(near) => {
                let [a, b] = apart.swap_remove(near);
                boxes.push([a.inf(&low), b.sup(&high)]);
            }
            None => apart.push([low, high]),
        }
    }
    apart
}
