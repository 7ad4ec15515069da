//! The matrices from the density on one cell to its potential on another of the same level.
//!
//! With the side h, and the target a whole `step` from the source, an entry is
//! hⁿ ∫ Φ(h |step + z|) Π c_ab(zᵢ) dz over z from −1 to 1. Here c_ab is the correlation of two
//! Legendre polynomials, and is itself a polynomial on each side of 0. So the sum over the nodes
//! goes one axis at a time, and Φ may be replaced by its projection onto such polynomials.

use faer::linalg::matmul::matmul;
use faer::{Accum, MatMut, MatRef, Par};
use nalgebra::DMatrix;
use num_complex::Complex64;

use super::grid::DyadicGrid;
use crate::numerics::array::short_dot;
use crate::numerics::domain::write_legendre;
use crate::numerics::geometry::number_in;
use crate::numerics::integration::{Monomials, Term, gauss_rule};

/// How often a cell is halved towards the singularity of Φ. Each time divides the Gauss rule's
/// error by 4.
const HALVINGS: i32 = 10;

/// Each table has a row for each node along one axis.
pub struct InteractionBlocks<'a> {
    grid: &'a DyadicGrid,
    /// The Gauss rule that is exact for a correlation times the projection of Φ.
    rule: &'static [(f64, f64)],
    /// For the nodes of that rule on both halves of the line, the weight times each c_ab.
    touching: DMatrix<Complex64>,
    /// The same for its nodes on the whole line, which serve where Φ is smooth.
    apart: DMatrix<Complex64>,
    /// From values on both halves to those of their projection on the whole.
    joining: DMatrix<Complex64>,
}

impl<'a> InteractionBlocks<'a> {
    pub fn new(grid: &'a DyadicGrid) -> Self {
        let length = grid.degree + 1;
        let rule = gauss_rule(2 * length);
        let halves: Vec<_> = [-0.5, 0.5]
            .iter()
            .flat_map(|centre| rule.iter().map(move |(x, weight)| (centre + x / 2.0, *weight)))
            .collect();
        let mut touching = DMatrix::zeros(halves.len(), length * length);
        for (row, &(z, weight)) in halves.iter().enumerate() {
            let overlap = 1.0 - z.abs();
            for &(x, share) in gauss_rule(length) {
                let [target, source] = [z, -z].map(|middle| grid.line(middle + overlap * x));
                for (pair, entry) in touching.row_mut(row).iter_mut().enumerate() {
                    *entry +=
                        weight * overlap * share * target[pair % length] * source[pair / length];
                }
            }
        }
        // The projection onto the polynomials below the rule's degree has the kernel Σ Lₙ(x) Lₙ(y).
        let projection = DMatrix::from_fn(halves.len(), rule.len(), |row, column| {
            let [mut a, mut b] = [0, 1].map(|_| vec![0.0; rule.len()]);
            write_legendre(halves[row].0, &mut a);
            write_legendre(rule[column].0, &mut b);
            a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>()
        });
        let interpolation = projection.map_with_location(|_, column, x| x * rule[column].1);
        Self {
            grid,
            rule,
            apart: interpolation.tr_mul(&touching).map(Complex64::from),
            touching: touching.map(Complex64::from),
            joining: projection.map_with_location(|row, _, x| (x * halves[row].1 / 2.0).into()),
        }
    }

    /// The projection of Φ onto the cell of a level that has its lowest corner at the singularity,
    /// at the rule's nodes.
    pub fn singular_cell(&self, level: i32) -> Vec<Complex64> {
        (level..level + HALVINGS).rev().fold(Vec::new(), |finer, level| {
            let values = self.on_cells(level + 1, [1; 3], &finer);
            (0..self.grid.dimension).fold(values, |values, _| summed(&values, &self.joining))
        })
    }

    /// The block for one step, by columns. Cells that touch need the [`Self::singular_cell`] of
    /// their level.
    pub fn block(&self, level: i32, step: [i64; 3], singular: &[Complex64]) -> Vec<Complex64> {
        let grid = self.grid;
        let (table, values) = if step.iter().all(|step| step.abs() <= 1) {
            (&self.touching, self.on_cells(level, step, singular))
        } else {
            let at =
                |node: [usize; 3]| grid.vector(|axis| step[axis] as f64 + self.rule[node[axis]].0);
            let side = grid.side(level);
            let nodes = grid.block(self.rule.len());
            (&self.apart, nodes.map(|node| grid.phi.at(side * at(node).norm())).collect())
        };
        // The last axis is summed only for the pairs whose total degrees are low enough.
        let last = grid.dimension - 1;
        let sums = (0..last).fold(values, |values, _| summed(&values, table));
        let volume = grid.volume(level);
        let entry = |target: &Term, source: &Term| {
            let pair = |axis: usize| target.powers[axis] + (grid.degree + 1) * source.powers[axis];
            let line = (0..last).rev().fold(0, |line, axis| line * table.ncols() + pair(axis));
            let nodes = table.nrows();
            volume
                * short_dot(&table.as_slice()[pair(last) * nodes..], &sums[line * nodes..][..nodes])
        };
        grid.terms
            .iter()
            .flat_map(|source| grid.terms.iter().map(|target| entry(target, source)))
            .collect()
    }

    /// Φ at the nodes of the 2ⁿ cells round a `vertex`. Those at the singularity take mirror images
    /// of `singular`, unless that is empty.
    fn on_cells(&self, level: i32, vertex: [i64; 3], singular: &[Complex64]) -> Vec<Complex64> {
        let grid = self.grid;
        let count = self.rule.len();
        let side = grid.side(level);
        let value = |node: [usize; 3]| {
            let cell = |axis: usize| vertex[axis] - 1 + (node[axis] / count) as i64;
            if !singular.is_empty() && (0..grid.dimension).all(|axis| matches!(cell(axis), -1 | 0))
            {
                let mirrored = |axis: usize| {
                    let place = node[axis] % count;
                    if axis < grid.dimension && cell(axis) < 0 { count - 1 - place } else { place }
                };
                return singular[number_in([count; 3], std::array::from_fn(mirrored))];
            }
            let at = grid
                .vector(|axis| cell(axis) as f64 + (self.rule[node[axis] % count].0 + 1.0) / 2.0);
            grid.phi.at(side * at.norm())
        };
        grid.block(2 * count).map(value).collect()
    }
}

/// Sums an array's fastest axis against each column of a table. The columns become its slowest axis.
fn summed(values: &[Complex64], table: &DMatrix<Complex64>) -> Vec<Complex64> {
    let (nodes, columns) = table.shape();
    let lines = MatRef::from_row_major_slice(values, values.len() / nodes, nodes);
    product(lines, MatRef::from_column_major_slice(table.as_slice(), nodes, columns))
}

/// By columns.
pub fn product(left: MatRef<Complex64>, right: MatRef<Complex64>) -> Vec<Complex64> {
    let mut entries = vec![Complex64::ZERO; left.nrows() * right.ncols()];
    let result = MatMut::from_column_major_slice_mut(&mut entries, left.nrows(), right.ncols());
    matmul(result, Accum::Replace, left, right, Complex64::ONE, Par::Seq);
    entries
}

/// The symmetry of the cube that takes a step to the standard one, with x ≥ y ≥ z ≥ 0.
#[derive(Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symmetry {
    /// The axis that each standard axis comes from.
    axes: [u8; 3],
    is_mirrored: [bool; 3],
}

impl Symmetry {
    /// The standard step, and the symmetry that takes `step` to it.
    pub fn of(step: [i64; 3]) -> ([i64; 3], Self) {
        let mut axes = [0, 1, 2];
        let length = |axis: u8| step[usize::from(axis)].abs();
        axes.sort_unstable_by_key(|&axis| (-length(axis), axis));
        (axes.map(length), Self { axes, is_mirrored: step.map(|x| x < 0) })
    }

    /// For each product of polynomials, the number and the sign of its image.
    pub fn images(self, grid: &DyadicGrid) -> Vec<(usize, f64)> {
        let image = |term: &Term| {
            let flips: usize =
                (0..3).filter(|&i| self.is_mirrored[i]).map(|i| term.powers[i]).sum();
            let powers = self.axes.map(|axis| term.powers[usize::from(axis)]);
            (Monomials::of(grid.dimension).index(powers), [1.0, -1.0][flips % 2])
        };
        grid.terms.iter().map(image).collect()
    }
}
