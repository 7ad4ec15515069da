//! The nested squares or cubes on which a density and its potential are polynomials.
//!
//! The cells of level 0 are about half a wavelength wide, and each level halves them. A polynomial
//! is held as its coefficients in the products of Legendre polynomials, whose mean square on the
//! cell is 1. They are numbered as `Monomials` are.

use num_complex::Complex64;

use crate::numerics::array::{add_product, add_transposed_product};
use crate::numerics::domain::write_legendre;
use crate::numerics::geometry::{Vector, cells_of, vector_from};
use crate::numerics::integration::{Helmholtz, Monomials, Term, gauss_rule};

/// The total degree of the polynomials, in the plane and in space.
const DEGREE: [usize; 2] = [14, 8];
/// k times the side of a cell of level 0.
const WIDEST_PHASE: [f64; 2] = [4.0, 3.0];
/// The relative error with which they approximate a wave, or the field of a point one cell away.
pub const FIELD_ERROR: [f64; 2] = [1e-10, 5e-7];

/// The values of the Legendre polynomials at one coordinate, by degree.
pub type LegendreValues = [f64; DEGREE[0] + 1];

/// It reaches from `index` to `index` + 1, in units of its side. In the plane the last index is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct DyadicCell {
    pub level: i32,
    pub index: [i64; 3],
}

impl DyadicCell {
    pub fn parent(self) -> Self {
        Self { level: self.level - 1, index: self.index.map(|i| i >> 1) }
    }

    /// The offset from another cell of its level, in cells.
    pub fn step_from(self, other: Self) -> [i64; 3] {
        std::array::from_fn(|axis| self.index[axis] - other.index[axis])
    }

    pub fn touches(self, other: Self) -> bool {
        self.step_from(other).iter().all(|step| step.abs() <= 1)
    }

    /// Its number among its parent's children.
    fn number(self) -> usize {
        (0..3).map(|axis| (self.index[axis] as usize & 1) << axis).sum()
    }
}

/// A region in which a potential is wanted.
#[derive(Clone, Copy)]
pub struct Ball {
    pub centre: Vector,
    pub radius: f64,
}

pub struct DyadicGrid {
    pub phi: Helmholtz,
    pub dimension: usize,
    pub degree: usize,
    /// The degree of each product along each axis.
    pub terms: &'static [Term],
    /// For each child, the matrix from a cell's coefficients to the child's, by columns.
    restrictions: Vec<Vec<Complex64>>,
}

impl DyadicGrid {
    pub fn new(phi: Helmholtz) -> Self {
        let dimension = phi.dimension;
        let degree = DEGREE[dimension - 2];
        let terms = Monomials::of(dimension).up_to(degree);
        let mut grid = Self { phi, dimension, degree, terms, restrictions: Vec::new() };
        // The means over each half of a line of its own polynomials times those of the whole.
        let halves = [-0.5, 0.5].map(|centre| {
            let mut means = vec![LegendreValues::default(); degree + 1];
            for &(x, weight) in gauss_rule(degree + 1) {
                let [half, whole] = [x, centre + x / 2.0].map(|x| grid.line(x));
                for (row, value) in means.iter_mut().zip(half) {
                    row.iter_mut()
                        .zip(whole)
                        .for_each(|(mean, other)| *mean += weight * value * other);
                }
            }
            means
        });
        let of_child = |number: usize| {
            let entry = |row: &Term, column: &Term| {
                let factor = |i: usize| halves[number >> i & 1][row.powers[i]][column.powers[i]];
                Complex64::from((0..dimension).map(factor).product::<f64>())
            };
            terms.iter().flat_map(|column| terms.iter().map(|row| entry(row, column))).collect()
        };
        grid.restrictions = (0..1 << dimension).map(of_child).collect();
        grid
    }

    pub fn side(&self, level: i32) -> f64 {
        libm::scalbn(WIDEST_PHASE[self.dimension - 2] / self.phi.wavenumber, -level)
    }

    pub fn volume(&self, level: i32) -> f64 {
        self.side(level).powi(self.dimension as i32)
    }

    /// The vector with these entries along the axes that are in use.
    pub fn vector(&self, entry: impl Fn(usize) -> f64) -> Vector {
        vector_from(self.dimension, entry)
    }

    /// The indices of a block that is `count` long on each axis in use, with x running fastest.
    pub fn block(&self, count: usize) -> impl Iterator<Item = [usize; 3]> + use<> {
        cells_of(std::array::from_fn(|axis| if axis < self.dimension { count } else { 1 }))
    }

    pub fn centre(&self, cell: DyadicCell) -> Vector {
        self.side(cell.level) * self.vector(|axis| cell.index[axis] as f64 + 0.5)
    }

    /// From a cell's centre to its highest corner.
    pub fn reach(&self, cell: DyadicCell) -> Vector {
        self.side(cell.level) * self.vector(|_| 0.5)
    }

    pub fn children(&self, cell: DyadicCell) -> impl Iterator<Item = DyadicCell> + use<> {
        self.block(2).map(move |half| DyadicCell {
            level: cell.level + 1,
            index: std::array::from_fn(|axis| 2 * cell.index[axis] + half[axis] as i64),
        })
    }

    pub fn cell_at(&self, level: i32, point: &Vector) -> DyadicCell {
        let side = self.side(level);
        DyadicCell { level, index: std::array::from_fn(|axis| (point[axis] / side).floor() as i64) }
    }

    /// The lowest and the highest cell of a level that the box round a ball meets.
    fn span(&self, level: i32, ball: &Ball) -> [DyadicCell; 2] {
        let reach = self.vector(|_| ball.radius);
        [ball.centre - reach, ball.centre + reach].map(|corner| self.cell_at(level, &corner))
    }

    pub fn meets(&self, cell: DyadicCell, ball: &Ball) -> bool {
        let [low, high] = self.span(cell.level, ball);
        (0..3).all(|axis| (low.index[axis]..=high.index[axis]).contains(&cell.index[axis]))
    }

    /// The cells of a level that [`Self::meets`] accepts.
    pub fn cells_meeting(
        &self,
        level: i32,
        ball: &Ball,
    ) -> impl Iterator<Item = DyadicCell> + use<> {
        let [low, high] = self.span(level, ball);
        cells_of(high.step_from(low).map(|step| step as usize + 1)).map(move |step| DyadicCell {
            level,
            index: std::array::from_fn(|axis| low.index[axis] + step[axis] as i64),
        })
    }

    pub fn zeros(&self) -> Vec<Complex64> {
        vec![Complex64::ZERO; self.terms.len()]
    }

    pub fn line(&self, x: f64) -> LegendreValues {
        let mut values = LegendreValues::default();
        write_legendre(x, &mut values[..=self.degree]);
        values
    }

    /// The derivatives of [`Self::line`], from Pₙ′ = Pₙ₋₂′ + (2n − 1) Pₙ₋₁.
    pub fn slopes(&self, values: &LegendreValues) -> LegendreValues {
        let mut slopes = LegendreValues::default();
        let mut sums = [0.0; 2];
        for n in 1..=self.degree {
            sums[n % 2] += ((2 * n - 1) as f64).sqrt() * values[n - 1];
            slopes[n] = ((2 * n + 1) as f64).sqrt() * sums[n % 2];
        }
        slopes
    }

    /// The value of each basis function, given the values along each axis.
    pub fn products(&self, [xs, ys, zs]: &[LegendreValues; 3]) -> impl Iterator<Item = f64> {
        self.terms.iter().map(|&Term { powers: [x, y, z], .. }| xs[x] * ys[y] * zs[z])
    }

    /// The value of a polynomial, likewise.
    pub fn value(&self, polynomial: &[Complex64], lines: &[LegendreValues; 3]) -> Complex64 {
        self.products(lines).zip(polynomial).map(|(product, factor)| factor * product).sum()
    }

    /// The restriction of a parent's polynomial to one child.
    pub fn restricted(&self, polynomial: &[Complex64], child: DyadicCell) -> Vec<Complex64> {
        let mut restricted = self.zeros();
        add_product(&self.restrictions[child.number()], polynomial, &mut restricted);
        restricted
    }

    /// Adds the projection of a child's polynomial onto those of its parent.
    pub fn add_to_parent(
        &self,
        child: DyadicCell,
        polynomial: &[Complex64],
        parent: &mut [Complex64],
    ) {
        let share = self.restrictions.len() as f64;
        let scaled: Vec<_> = polynomial.iter().map(|factor| factor / share).collect();
        add_transposed_product(&self.restrictions[child.number()], &scaled, parent);
    }
}
