//! A model of the sizes of skeletons, so that they are known before any is found.

use std::f64::consts::PI;

use super::boxes::{Boxes, Contents, Pattern};
use crate::numerics::operator::Grid;
use crate::numerics::tuning::ranks::{FRACTAL, LAWS, Law};

#[derive(Clone, Copy, Debug)]
pub struct RankModel {
    /// The side of a square or a cube of an element's volume.
    pub width: f64,
    pub wavenumber: f64,
    /// Of each skeleton, on the entries of W.
    pub tolerance: f64,
    /// Whether the field is a vector, on elements that meet along fractals.
    pub is_singular: bool,
}

/// What the size of one box's skeleton depends on.
#[derive(Clone, Copy, Debug)]
pub struct RankTerms {
    model: RankModel,
    dimension: usize,
    functions: usize,
    /// In faces of an element: how much of the box's surface touches its ring, and how much does not.
    surfaces: [f64; 2],
}

impl RankTerms {
    /// An unknown for each wave that can leave the box, and more for its evanescent fields. `fractal`
    /// multiplies the latter if the field is singular.
    pub fn rank(&self, law: &Law, fractal: f64) -> f64 {
        let RankModel { width, wavenumber, tolerance, is_singular } = self.model;
        let [contact, free] = self.surfaces;
        let phase = wavenumber * width;
        let waves = if self.dimension == 2 { phase / PI } else { phase * phase / (4.0 * PI) };
        let terms = [
            self.functions as f64,
            phase.max(law.least_phase),
            (0.01 / tolerance).min(law.most_tightness),
            contact + law.free_weight * free,
        ];
        let powers = terms.into_iter().zip(law.powers).map(|(term, power)| libm::pow(term, power));
        let factor = if is_singular { fractal * law.factor } else { law.factor };
        waves * (contact + free) + factor * powers.product::<f64>()
    }
}

impl RankModel {
    /// For each pattern, its candidates and its skeleton.
    pub fn ranks(self, grid: &Grid, boxes: &Boxes) -> Vec<[f64; 2]> {
        let law =
            &LAWS[grid.lattice.dimension - 2][usize::from(grid.kernel.components.count() > 1)];
        let mut ranks: Vec<[f64; 2]> = Vec::with_capacity(boxes.patterns.len());
        for pattern in &boxes.patterns {
            let candidates = match pattern.contents {
                Contents::Elements(_) => (pattern.elements * grid.unknowns()) as f64,
                Contents::Halves(halves) => halves.iter().map(|&(half, _)| ranks[half][1]).sum(),
            };
            let is_whole = pattern.height == boxes.height();
            let rank = if is_whole { 0.0 } else { self.terms(grid, pattern).rank(law, FRACTAL) };
            ranks.push([candidates, rank.min(candidates)]);
        }
        ranks
    }

    pub fn terms(self, grid: &Grid, pattern: &Pattern) -> RankTerms {
        let lattice = &grid.lattice;
        let cells = pattern.size.iter().product::<i64>() as f64;
        let room =
            cells * lattice.basis.determinant().abs() / self.width.powi(lattice.dimension as i32);
        let [mut contact, mut whole] = [0.0; 2];
        for axis in 0..lattice.dimension {
            let layers = self.width / lattice.spacing(axis);
            contact += pattern.exposed[axis] as f64 * layers;
            whole += 2.0 * room / pattern.size[axis] as f64 * layers;
        }
        // What fills a part of its bounds has a smaller surface.
        let filled = (pattern.elements as f64 / room).min(1.0);
        let whole = whole * libm::pow(filled, 1.0 - 1.0 / lattice.dimension as f64);
        let surfaces = [contact, (whole - contact).max(0.0)];
        RankTerms { model: self, dimension: lattice.dimension, functions: grid.functions, surfaces }
    }
}
