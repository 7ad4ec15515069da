//! Some solids in one cell, ready to be sliced.

use std::ops::Range;

use super::breaks::Breaks;
use super::faces::Faces;
use super::quadric::Quadric;
use super::{Boundary, Sheet};

/// Of one sheet, along y and along z. All sheets together may have 4 times so many.
const MOST_BREAKS: [usize; 2] = [256, 96];

/// The first of some solids is the one that is integrated over, and the others cover it.
pub struct Slicer<'a> {
    pub(super) dimension: usize,
    pub(super) sheets: Vec<Prepared<'a>>,
    /// The sheets of each solid.
    pub(super) solids: Vec<Range<usize>>,
    pub(super) most_breaks: [usize; 2],
}

pub(super) enum Prepared<'a> {
    /// With those that the line along z through the anchor crosses.
    Flat(&'a Faces, Vec<(f64, i32)>),
    /// It is triangular.
    Curved(Quadric),
}

/// A part of the first solid.
#[derive(Clone, Copy)]
pub enum Region {
    Whole,
    Seen,
    Hidden,
}

impl<'a> Slicer<'a> {
    pub fn new(dimension: usize, boundaries: impl IntoIterator<Item = &'a Boundary>) -> Self {
        let (mut sheets, mut solids) = (Vec::new(), Vec::new());
        for boundary in boundaries {
            solids.push(sheets.len()..sheets.len() + boundary.len());
            sheets.extend(boundary.iter().map(|sheet| match sheet {
                Sheet::Flat(faces) => Prepared::Flat(faces, faces.crossings_over_anchor()),
                Sheet::Curved(quadric) => Prepared::Curved(quadric.triangular()),
            }));
        }
        Self { dimension, sheets, solids, most_breaks: MOST_BREAKS }
    }

    pub(super) fn finished(&self, mut breaks: Breaks, most: usize) -> Breaks {
        if self.sheets.len() > 1 {
            breaks.grade();
            breaks.thin(4 * most);
        }
        breaks
    }
}
