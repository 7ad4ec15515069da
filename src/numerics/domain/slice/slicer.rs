//! Some solids in one cell, ready to be sliced.

use std::ops::Range;

use super::breaks::Breaks;
use super::faces::CellFaces;
use super::quadric::Quadric;
use super::{Boundary, BoundarySheet};
use crate::numerics::geometry::Vector;

/// The most breaks of one sheet, along y and along z. All sheets together may have 4 times as many.
const MOST_BREAKS: [usize; 2] = [256, 96];

/// The first of some solids is the one that is integrated over, and the others cover it.
pub struct Slicer<'a> {
    pub(super) dimension: usize,
    pub(super) sheets: Vec<PreparedSheet<'a>>,
    /// The sheets of each solid.
    pub(super) solids: Vec<Range<usize>>,
    pub(super) most_breaks: [usize; 2],
}

pub(super) enum PreparedSheet<'a> {
    /// The faces, and the heights at which the line along z through the anchor crosses them.
    Flat(&'a CellFaces, Vec<(f64, i32)>),
    /// The quadric, with a triangular matrix.
    Curved(Quadric),
}

/// Which points of the first solid are meant: all, those that no other covers, or the rest.
#[derive(Clone, Copy)]
pub enum Subset {
    Whole,
    Visible,
    Hidden,
}

impl<'a> Slicer<'a> {
    pub fn new(dimension: usize, boundaries: impl IntoIterator<Item = &'a Boundary>) -> Self {
        let (mut sheets, mut solids) = (Vec::new(), Vec::new());
        for boundary in boundaries {
            solids.push(sheets.len()..sheets.len() + boundary.len());
            sheets.extend(boundary.iter().map(|sheet| match sheet {
                BoundarySheet::Flat(faces) => {
                    PreparedSheet::Flat(faces, faces.crossings_over_anchor())
                }
                BoundarySheet::Curved(quadric) => PreparedSheet::Curved(quadric.triangular()),
            }));
        }
        Self { dimension, sheets, solids, most_breaks: MOST_BREAKS }
    }

    /// Whether the flat sheets `on` may all bound the visible or the hidden part at a point of
    /// theirs. They do not outside the first solid or outside their own, nor inside another cover.
    pub(super) fn may_bound(&self, point: &Vector, on: &[usize]) -> bool {
        let side = |index: usize| match &self.sheets[index] {
            PreparedSheet::Flat(faces, over_anchor) if !on.contains(&index) => {
                faces.side(over_anchor, point)
            }
            _ => None,
        };
        let is_on_cover = on.iter().any(|sheet| !self.solids[0].contains(sheet));
        self.solids.iter().enumerate().all(|(index, solid)| {
            if index == 0 || on.iter().any(|sheet| solid.contains(sheet)) {
                solid.clone().all(|sheet| side(sheet) != Some(false))
            } else {
                !is_on_cover || solid.clone().any(|sheet| side(sheet) != Some(true))
            }
        })
    }

    pub(super) fn finished(&self, mut breaks: Breaks, most: usize) -> Breaks {
        if self.sheets.len() > 1 {
            breaks.grade(4 * most);
        }
        breaks
    }
}
