//! A decaying density as polynomials on a tree of cells, and what it radiates to a distance.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::grid::{Ball, DyadicCell, DyadicGrid, FIELD_ERROR};
use super::refinement::leaves;
use crate::numerics::array::{add_transposed_product, parallel};
use crate::numerics::error::Error;
use crate::numerics::formula::Formula;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::{Helmholtz, Term, gauss_rule};
use crate::numerics::watch;

/// On cells of this level, the polynomials approximate a plane wave to rounding error.
const RADIATING_LEVEL: i32 = 2;

pub struct Expansion {
    pub grid: DyadicGrid,
    /// The leaves, and their ancestors up to level 0. The density is negligible on other cells.
    pub cells: BTreeMap<DyadicCell, CellPolynomial>,
    /// The centre of each leaf, with its strength and its `errors`.
    strengths: Vec<(Vector, f64, [f64; 2])>,
}

/// The projection of the density onto the polynomials of one cell.
pub struct CellPolynomial {
    pub polynomial: Vec<Complex64>,
    pub is_leaf: bool,
}

/// The size of the potential on some region, and its error.
pub struct Magnitude {
    /// The size that it would have if no parts of the density cancelled.
    pub size: f64,
    pub error: f64,
}

impl Expansion {
    pub fn new(density: &Formula, phi: Helmholtz) -> Result<Self, Error> {
        let grid = DyadicGrid::new(phi);
        let mut strengths = Vec::new();
        let mut waiting = BTreeMap::new();
        for leaf in leaves(&grid, density)? {
            strengths.push((grid.centre(leaf.cell), leaf.strength(&grid), leaf.errors()));
            if let Some(polynomial) = leaf.polynomial {
                waiting.insert(leaf.cell, CellPolynomial { polynomial, is_leaf: true });
            }
        }
        let mut cells = BTreeMap::new();
        // The finest come last in order, so each cell is whole before it is added to its parent.
        while let Some((cell, projection)) = waiting.pop_last() {
            if cell.level > 0 {
                let empty = || CellPolynomial { polynomial: grid.zeros(), is_leaf: false };
                let parent = waiting.entry(cell.parent()).or_insert_with(empty);
                grid.add_to_parent(cell, &projection.polynomial, &mut parent.polynomial);
            }
            cells.insert(cell, projection);
        }
        Ok(Self { grid, cells, strengths })
    }

    /// The cells of level 0.
    pub fn tops(&self) -> impl Iterator<Item = (&DyadicCell, &CellPolynomial)> {
        self.cells.iter().take_while(|(cell, _)| cell.level == 0)
    }

    pub fn magnitude(&self, region: &Ball) -> Magnitude {
        let [mut size, mut error, mut missed] = [0.0; 3];
        for &(centre, strength, errors) in &self.strengths {
            let kernel_size =
                self.grid.phi.at((centre - region.centre).norm().max(region.radius)).norm();
            size += kernel_size * strength;
            error += kernel_size * errors[0];
            missed = f64::max(missed, kernel_size * errors[1]);
        }
        Magnitude { size, error: FIELD_ERROR[self.grid.dimension - 2] * size + error + missed }
    }

    /// The far field, c ∫ e^{−ik x̂·y} f(y) dy.
    pub fn far_field(&self, direction: &Vector) -> Complex64 {
        watch::checkpoint();
        let grid = &self.grid;
        let wave_vector = -grid.phi.wavenumber * direction;
        // The integral of the wave times each product of polynomials, on a cell about the origin.
        let pattern = |level: i32| -> Vec<Complex64> {
            let means = [0, 1, 2].map(|axis| {
                let mut means = vec![Complex64::ZERO; grid.degree + 1];
                for &(x, weight) in gauss_rule(2 * grid.degree) {
                    let phase = wave_vector[axis] * grid.side(level) * x / 2.0;
                    let wave = Complex64::from_polar(weight, phase);
                    for (mean, value) in means.iter_mut().zip(grid.line(x)) {
                        *mean += wave * value;
                    }
                }
                means
            });
            let volume = grid.volume(level);
            let product =
                |&Term { powers: [x, y, z], .. }: &Term| means[0][x] * means[1][y] * means[2][z];
            grid.terms.iter().map(|term| volume * product(term)).collect()
        };
        let patterns: Vec<_> = (0..=RADIATING_LEVEL).map(pattern).collect();
        let coarse = self.cells.iter().take_while(|(cell, _)| cell.level <= RADIATING_LEVEL);
        let radiators =
            coarse.filter(|(cell, projection)| projection.is_leaf || cell.level == RADIATING_LEVEL);
        let transforms = radiators.map(|(&cell, projection)| {
            let terms = projection.polynomial.iter().zip(&patterns[cell.level as usize]);
            Complex64::cis(wave_vector.dot(&grid.centre(cell)))
                * terms.map(|(a, b)| a * b).sum::<Complex64>()
        });
        grid.phi.far_field_factor() * transforms.sum::<Complex64>()
    }

    /// The potential by a Gauss rule on each cell of level 0. No point's cell may touch one of those.
    pub fn distant_potential(&self, points: &[Vector]) -> Vec<Complex64> {
        let grid = &self.grid;
        let rule = gauss_rule(grid.degree + 1);
        let mut offsets = Vec::new();
        let mut weights = Vec::new();
        for node in grid.block(rule.len()) {
            offsets.push(grid.side(0) / 2.0 * grid.vector(|axis| rule[node[axis]].0));
            let weight: f64 = node[..grid.dimension].iter().map(|&i| rule[i].1).product();
            let lines = node.map(|i| grid.line(rule[i].0));
            let scale = grid.volume(0) * weight;
            weights.extend(grid.products(&lines).map(|product| Complex64::from(scale * product)));
        }
        let mut values = vec![Complex64::ZERO; points.len()];
        for (&cell, projection) in self.tops().take_while(|_| !points.is_empty()) {
            let mut strengths = vec![Complex64::ZERO; offsets.len()];
            add_transposed_product(&weights, &projection.polynomial, &mut strengths);
            parallel::for_each(values.iter_mut().zip(points), |(value, point)| {
                watch::checkpoint();
                let from_centre = point - grid.centre(cell);
                let terms = offsets.iter().zip(&strengths);
                *value += terms
                    .map(|(offset, strength)| strength * grid.phi.at((from_centre - offset).norm()))
                    .sum::<Complex64>();
            });
        }
        values
    }
}
