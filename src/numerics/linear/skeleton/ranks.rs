//! A model of the sizes of skeletons, so that they are known before any is found.

use std::f64::consts::PI;

use super::boxes::{Boxes, Contents, Pattern};
use crate::numerics::operator::Grid;

/// In the plane and in space, for a scalar and for a vector field. They are fitted to tiles of
/// degrees 0 to 4, and are good to about 20%.
const LAWS: [[Law; 2]; 2] = [
    [
        Law {
            factor: 2.8,
            powers: [-0.14, 0.28, 0.4, 0.87],
            free: 0.11,
            fine: 0.3,
            tightest: 15.0,
        },
        Law { factor: 2.2, powers: [0.4, 0.0, 0.4, 0.95], free: 0.1, fine: 0.3, tightest: 6.0 },
    ],
    [
        Law {
            factor: 2.7,
            powers: [0.07, 0.75, 0.58, 0.87],
            free: 0.15,
            fine: 1.2,
            tightest: 15.0,
        },
        Law { factor: 6.0, powers: [0.46, 0.0, 0.3, 0.89], free: 0.13, fine: 0.3, tightest: 6.0 },
    ],
];
/// The factor in a vector field's law where elements meet along fractals.
const FRACTAL: f64 = 2.7;

/// For the fields that die away outside a box.
struct Law {
    factor: f64,
    /// Of the functions on an element, of k times its width, of 0.01 over the tolerance, and of the surface.
    powers: [f64; 4],
    /// The weight of a surface that the ring does not touch.
    free: f64,
    /// Ranks no longer fall once k times the width of an element is below this.
    fine: f64,
    /// Past this value of 0.01 over the tolerance, the elements at a side have no more functions to give.
    tightest: f64,
}

pub struct RankModel<'a> {
    pub grid: &'a Grid,
    /// The side of a square or a cube of an element's volume.
    pub width: f64,
    pub wavenumber: f64,
    pub tolerance: f64,
    /// Whether the field is a vector, on elements that meet along fractals.
    pub is_singular: bool,
}

impl RankModel<'_> {
    /// For each pattern, its candidates and its skeleton.
    pub fn ranks(&self, boxes: &Boxes) -> Vec<[f64; 2]> {
        let mut ranks: Vec<[f64; 2]> = Vec::with_capacity(boxes.patterns.len());
        for pattern in &boxes.patterns {
            let candidates = match pattern.contents {
                Contents::Elements(_) => (pattern.elements * self.grid.unknowns()) as f64,
                Contents::Halves(halves) => halves.iter().map(|&(half, _)| ranks[half][1]).sum(),
            };
            let is_whole = pattern.height == boxes.height();
            ranks.push([
                candidates,
                if is_whole { 0.0 } else { self.rank(pattern).min(candidates) },
            ]);
        }
        ranks
    }

    /// An unknown for each wave that can leave the box, and more for the fields that die away.
    fn rank(&self, pattern: &Pattern) -> f64 {
        let Grid { lattice, functions, kernel, .. } = self.grid;
        let law = &LAWS[lattice.dimension - 2][usize::from(kernel.components.count() > 1)];
        let [contact, free] = self.surfaces(pattern);
        let phase = self.wavenumber * self.width;
        let waves = if lattice.dimension == 2 { phase / PI } else { phase * phase / (4.0 * PI) };
        let terms = [
            *functions as f64,
            phase.max(law.fine),
            (0.01 / self.tolerance).min(law.tightest),
            contact + law.free * free,
        ];
        let powers = terms.into_iter().zip(law.powers).map(|(term, power)| libm::pow(term, power));
        let factor = if self.is_singular { FRACTAL * law.factor } else { law.factor };
        waves * (contact + free) + factor * powers.product::<f64>()
    }

    /// In faces of an element: how much of a box's surface touches its ring, and how much does not.
    fn surfaces(&self, pattern: &Pattern) -> [f64; 2] {
        let lattice = &self.grid.lattice;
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
        [contact, (whole - contact).max(0.0)]
    }
}
