//! Some solids in one cell, ready to be sliced.

use std::ops::Range;

use super::breaks::Breaks;
use super::faces::CellFaces;
use super::quadric::Quadric;
use super::{Boundary, BoundarySheet};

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

    pub(super) fn finished(&self, mut breaks: Breaks, most: usize) -> Breaks {
        if self.sheets.len() > 1 {
            breaks.grade(4 * most);
        }
        breaks
    }
}
