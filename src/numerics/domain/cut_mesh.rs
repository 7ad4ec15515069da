//! The cells of an immersed mesh, and integrals over what the scatterer fills of them.
//!
//! A cell's basis is the products of Legendre polynomials, so each integral is a sum of moments.

use std::sync::Arc;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::Domain;
use super::cut::{Cells, Fill, Share};
use super::legendre::{Legendre, Multiplication, line_moments};
use crate::numerics::geometry::{CellGrid, Matrix, Vector, cells_of};
use crate::numerics::integration::{Monomials, gauss_rule};

/// A share's nodes spread over this many standard deviations. An interval spans √3.
const SPREAD: f64 = 2.0;
/// The weight of a fit's own size. It keeps the fit flat in directions that its nodes do not see.
const RIDGE: f64 = 1e-10;

#[derive(Debug)]
pub struct CutMesh {
    domain: Arc<Domain>,
    cells: Arc<Cells>,
    /// The functions on a cell, which also fit a material that varies.
    basis: Legendre,
    between_functions: Multiplication,
    /// From the moments of a share to those of its product with each function.
    with_fit: Option<Multiplication>,
    /// For each of a few weights w and each axis, the coefficients of ∂w; none for a scalar wave.
    gradients: Vec<[Vec<f64>; 3]>,
}

/// Integrates over one share a function that is known by its values.
pub struct ShareRule {
    /// They are inside the part, unless the share is too thin to hold any.
    pub points: Vec<Vector>,
    /// From the values there to the moments of their fit, times the share's indicator function.
    weights: DMatrix<f64>,
}

impl ShareRule {
    pub fn moments(&self, values: impl Iterator<Item = Complex64>) -> Vec<Complex64> {
        let mut moments = vec![Complex64::ZERO; self.weights.nrows()];
        for (column, value) in self.weights.column_iter().zip(values) {
            moments.iter_mut().zip(&column).for_each(|(sum, weight)| *sum += weight * value);
        }
        moments
    }
}

impl CutMesh {
    /// For functions of this `degree`. Normals and fits each take moments of a higher order.
    pub fn new(
        domain: &Arc<Domain>,
        grid: &CellGrid,
        degree: usize,
        has_normals: bool,
        has_fits: bool,
    ) -> Self {
        let dimension = domain.dimension;
        let for_normals = if has_normals { 2 * dimension } else { 0 };
        let for_fits = if has_fits { (3 * degree).max(2) } else { 0 };
        Self {
            domain: domain.clone(),
            cells: domain.cells(grid, (2 * degree).max(for_normals).max(for_fits)),
            basis: Legendre::new(dimension, degree),
            between_functions: Multiplication::new(dimension, [degree; 2]),
            with_fit: has_fits.then(|| Multiplication::new(dimension, [2 * degree, degree])),
            gradients: if has_normals { gradients(dimension) } else { Vec::new() },
        }
    }

    pub fn dimension(&self) -> usize {
        self.basis.dimension
    }

    /// The axes of the cells, as columns.
    pub fn frame(&self) -> &Matrix {
        &self.cells.grid.map.rotation
    }

    /// In the basis of each cell.
    pub fn functions(&self) -> usize {
        self.basis.len()
    }

    /// Of the cell that holds a point.
    pub fn fill(&self, point: &Vector) -> &Fill {
        let number = self.cells.grid.number_at(point);
        number.map_or(&Fill::Empty, |number| &self.cells.fills[number])
    }

    /// The means of f φ_a φ_b, from the moments of f.
    pub fn matrix(&self, moments: &[Complex64]) -> Vec<Complex64> {
        self.between_functions.matrix(moments)
    }

    /// ∫ |u|² over what is filled of the cell about `centre`, given the coefficients of some of
    /// u's components.
    pub fn square_norm(&self, centre: &Vector, coefficients: &[Complex64]) -> f64 {
        let of_share = |share: &Share| -> f64 {
            let matrix = self.between_functions.matrix(&share.moments);
            let of_component = |own: &[Complex64]| -> f64 {
                let pairs = own.iter().flat_map(|a| own.iter().map(move |b| (a.conj() * b).re));
                pairs.zip(&matrix).map(|(pair, entry)| pair * entry).sum()
            };
            coefficients.chunks(self.functions()).map(of_component).sum()
        };
        match self.fill(centre) {
            Fill::Empty => 0.0,
            Fill::Full(_) => coefficients.iter().map(Complex64::norm_sqr).sum(),
            Fill::Cut(shares) => shares.iter().map(of_share).sum(),
        }
    }

    /// The mean of n nᵀ over the surfaces in a cell on which a function jumps, given its value on
    /// each share. For a weight w that vanishes on the cell's faces, ∫ f ∇w is minus the integral
    /// of w n times the jump. So the moments give the normal, and no form need know its own.
    pub fn normals<'a>(&self, values: impl Iterator<Item = (&'a Share, Complex64)>) -> Matrix {
        let mut sums = vec![[Vector::zeros(); 2]; self.gradients.len()];
        for (share, value) in values {
            for (sum, gradient) in sums.iter_mut().zip(&self.gradients) {
                let integral = |axis: usize, _| {
                    gradient[axis].iter().zip(&share.moments).map(|(a, b)| a * b).sum()
                };
                let own = Vector::from_fn(integral);
                *sum = [sum[0] + value.re * own, sum[1] + value.im * own];
            }
        }
        let squares: Matrix = sums.iter().flatten().map(|v| v * v.transpose()).sum();
        let frame = &self.cells.grid.map.rotation;
        frame * squares * frame.transpose() / squares.trace().max(f64::MIN_POSITIVE)
    }

    /// For a share of the cell about `centre`. `None` unless the mesh was made with fits.
    ///
    /// A material need not make sense outside its part, so a polynomial is fitted to its values
    /// at points inside, and that is integrated exactly.
    pub fn rule(&self, centre: &Vector, share: &Share) -> Option<ShareRule> {
        let with_fit = self.with_fit.as_ref()?;
        let nodes = self.nodes(centre, share);
        let functions: Vec<_> = nodes.iter().map(|(own, ..)| self.basis.at(own)).collect();
        let count = self.basis.len();
        let values = DMatrix::from_fn(count, nodes.len(), |a, node| functions[node][a]);
        let total: f64 = nodes.iter().map(|&(.., weight)| weight).sum();
        let weighted = values.map_with_location(|_, node, value| value * nodes[node].2 / total);
        let ridge = DVector::from_fn(count, |a, _| if a > 0 { RIDGE } else { 0.0 });
        let normal = &weighted * values.transpose() + DMatrix::from_diagonal(&ridge);
        let fit = normal.cholesky()?.solve(&weighted);
        let [rows, columns] = with_fit.shape;
        let products = DMatrix::from_vec(rows, columns, with_fit.matrix(&share.moments));
        let points = nodes.into_iter().map(|(_, point, _)| point).collect();
        Some(ShareRule { points, weights: products * fit })
    }

    /// Gauss nodes over the box that a share mostly fills: each in the cell's coordinates, in the
    /// world's, and its weight.
    fn nodes(&self, centre: &Vector, share: &Share) -> Vec<(Vector, Vector, f64)> {
        let dimension = self.basis.dimension;
        let monomials = Monomials::of(dimension);
        let mean = |axis: usize, degree: usize| {
            let powers = std::array::from_fn(|i| if i == axis { degree } else { 0 });
            share.moments[monomials.index(powers)] / share.moments[0]
        };
        let [mut middle, mut low, mut high] = [Vector::zeros(); 3];
        for axis in 0..dimension {
            // L₁ = √3 x and L₂ = √5 (3x² − 1)/2.
            middle[axis] = (mean(axis, 1) / 3f64.sqrt()).clamp(-1.0, 1.0);
            let square = (2.0 * mean(axis, 2) / 5f64.sqrt() + 1.0) / 3.0;
            let spread = SPREAD * (square - middle[axis].powi(2)).max(0.0).sqrt();
            low[axis] = (middle[axis] - spread).max(-1.0);
            high[axis] = (middle[axis] + spread).min(1.0);
        }
        let map = &self.cells.grid.map;
        let in_world = |own: &Vector| centre + map.ratio / 2.0 * (map.rotation * own);
        let rule = gauss_rule(self.basis.order + 3);
        let node = |index: [usize; 3]| {
            let part = Vector::from(index.map(|i| (rule[i].0 + 1.0) / 2.0));
            let own = low + (high - low).component_mul(&part);
            (own, in_world(&own), index[..dimension].iter().map(|&i| rule[i].1).product())
        };
        let size = std::array::from_fn(|axis| if axis < dimension { rule.len() } else { 1 });
        let solid = &self.domain.solids[share.part];
        let inside: Vec<_> =
            cells_of(size).map(node).filter(|own| solid.contains(&own.1)).collect();
        if inside.is_empty() { vec![(middle, in_world(&middle), 1.0)] } else { inside }
    }
}

/// The weights are the bubble Π(1 − xᵢ²), and its products with each xᵢ.
fn gradients(dimension: usize) -> Vec<[Vec<f64>; 3]> {
    let basis = Legendre::new(dimension, 2 * dimension);
    let factor = |is_odd: bool, is_derivative: bool| {
        line_moments(3, |x| match (is_odd, is_derivative) {
            (false, false) => 1.0 - x * x,
            (false, true) => -2.0 * x,
            (true, false) => x - x * x * x,
            (true, true) => 1.0 - 3.0 * x * x,
        })
    };
    let of_weight = |odd_axis: usize| {
        std::array::from_fn(|along: usize| {
            let lines = std::array::from_fn(|axis| match axis < dimension {
                true => factor(axis == odd_axis, axis == along),
                false => line_moments(0, |_| 1.0),
            });
            let mut coefficients = basis.zeros();
            basis.add_product(f64::from(along < dimension), &lines, &mut coefficients);
            coefficients
        })
    };
    (0..=dimension).map(of_weight).collect()
}
