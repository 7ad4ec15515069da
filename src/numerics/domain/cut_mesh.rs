//! The cells of an immersed mesh, and integrals over what the scatterer fills of them.
//!
//! A cell's basis is the products of Legendre polynomials, so each integral is a sum of moments.

use std::sync::{Arc, OnceLock};

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::Domain;
use super::cell_cubature::CellCubature;
use super::cut::{CutGrid, Fill, Share};
use super::form::Solid;
use super::interface::Interface;
use super::legendre::{Legendre, Multiplication, line_moments};
use super::slice::{BoundarySheet, Slicer, axes_in_order};
use crate::numerics::array::parallel;
use crate::numerics::geometry::{Matrix, Patches, Similarity, Vector, vector_from};
use crate::numerics::integration::Monomials;

/// The pixels along a cell that stand for a fractal when nodes are placed, in the plane and in
/// space.
const PIXELS: [usize; 2] = [8, 3];
/// The ridge penalty of a fit, which keeps it flat in directions that its nodes do not resolve.
const RIDGE: f64 = 1e-10;
/// The nodes of a fit along each axis, beyond its degree.
const EXTRA_NODES: usize = 2;

#[derive(Debug)]
pub struct CutMesh {
    pub domain: Arc<Domain>,
    patches: Patches,
    /// One for each patch.
    cells: Vec<Arc<CutGrid>>,
    /// The functions on a cell, which also fit a material that varies.
    basis: Legendre,
    /// From the moments of f to the means of f φ_a φ_b.
    between_functions: Multiplication,
    /// The same, with φ_a among the functions of the density.
    to_density: Multiplication,
    density_degree: usize,
    cubature: OnceLock<CellCubature>,
    /// From the moments of a share to those of its product with each function.
    with_fit: Option<Multiplication>,
    /// For each of a few weights w and each axis, the coefficients of ∂w; none for a scalar wave.
    gradients: Vec<[Vec<f64>; 3]>,
}

/// Whether a function may have a jump, a kink or a peak in the upright box about a centre, with
/// these half sides.
type IsRoughAbout<'a> = &'a dyn Fn(&Vector, &Vector) -> bool;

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
    /// For a field and a density of these degrees. Normals, and fits of a material, need further
    /// moments.
    pub fn new(
        domain: &Arc<Domain>,
        patches: Patches,
        [degree, density_degree]: [usize; 2],
        has_normals: bool,
        has_fits: bool,
    ) -> Self {
        let dimension = domain.dimension;
        let both = degree + density_degree;
        let for_normals = if has_normals { 2 * dimension } else { 0 };
        let order = both.max(for_normals).max(if has_fits { (both + degree).max(2) } else { 0 });
        Self {
            domain: domain.clone(),
            cells: parallel::map(&patches.all, |patch| domain.cells(&patch.grid, order)),
            patches,
            basis: Legendre::new(dimension, degree),
            between_functions: Multiplication::new(dimension, [degree; 2]),
            to_density: Multiplication::new(dimension, [density_degree, degree]),
            density_degree,
            cubature: OnceLock::new(),
            with_fit: has_fits.then(|| Multiplication::new(dimension, [both, degree])),
            gradients: if has_normals { gradients(dimension) } else { Vec::new() },
        }
    }

    pub fn dimension(&self) -> usize {
        self.basis.dimension
    }

    /// The axes of the cells, as columns.
    pub fn frame(&self) -> &Matrix {
        &self.cells[0].grid.map.rotation
    }

    /// The functions on each cell: those of the field, and those of the density.
    pub fn functions(&self) -> [usize; 2] {
        [self.basis.len(), self.to_density.shape[0]]
    }

    pub fn degree(&self) -> usize {
        self.basis.order
    }

    /// The value and the gradient of each of the field's functions, in a cell's own coordinates.
    pub fn jets(&self, point: &Vector) -> Vec<(f64, Vector)> {
        self.basis.jets(point)
    }

    /// How many of the field's functions are this many degrees below the highest, or more.
    pub fn functions_below(&self, degrees: usize) -> usize {
        Monomials::of(self.dimension()).below((self.basis.order + 1).saturating_sub(degrees))
    }

    /// The matrix of the derivative along an axis of space, in units of half a cell's side.
    pub fn derivative(&self, axis: usize) -> DMatrix<f64> {
        let cubature = self.cubature();
        let along = self.frame().row(axis).transpose();
        DMatrix::from_fn(self.basis.len(), self.basis.len(), |a, b| {
            let nodes = cubature.jets.iter().zip(&cubature.gauss_weights);
            nodes.map(|(jets, weight)| weight * jets[a].0 * jets[b].1.dot(&along)).sum()
        })
    }

    /// For the product of two functions and a quadratic.
    pub fn cubature(&self) -> &CellCubature {
        let order = self.basis.order + self.density_degree.min(self.basis.order + 2);
        self.cubature.get_or_init(|| CellCubature::new(&self.basis, order))
    }

    /// What fills the cell that holds a point.
    pub fn fill(&self, point: &Vector) -> &Fill {
        let place = self.patches.places(point).last();
        place.map_or(&Fill::Empty, |[patch, number]| &self.cells[patch].fills[number])
    }

    /// From the own coordinates of the cell about `centre`, which run from −1 to 1.
    pub fn placement(&self, centre: &Vector) -> Similarity {
        let patch = self.patches.places(centre).last().map_or(0, |[patch, _]| patch);
        let map = self.cells[patch].grid.map;
        Similarity { ratio: map.ratio / 2.0, shift: *centre, ..map }
    }

    /// A part's boundary in the cell about `centre`, if it is smooth there.
    pub fn interface(&self, centre: &Vector, part: usize) -> Option<Interface> {
        Interface::fit(self.exact_solid(part)?, &self.placement(centre).inverse())
    }

    /// `None` for a fractal, whose boundary only pixels stand for.
    fn exact_solid(&self, part: usize) -> Option<&Solid> {
        Some(&self.domain.solids[part]).filter(|solid| solid.form.has_exact_boundary())
    }

    /// From the moments of f, the means of f φ_a φ_b, with a row for each function of the density.
    pub fn matrix(&self, moments: &[Complex64]) -> DMatrix<Complex64> {
        let [rows, columns] = self.to_density.shape;
        DMatrix::from_vec(rows, columns, self.to_density.matrix(moments))
    }

    /// The same with a row for each function of the field.
    pub fn square_matrix(&self, moments: &[f64]) -> DMatrix<f64> {
        DMatrix::from_vec(
            self.basis.len(),
            self.basis.len(),
            self.between_functions.matrix(moments),
        )
    }

    /// ∫ |u|² over one share of a cell, given the coefficients of some of u's components.
    pub fn square_on(&self, share: &Share, coefficients: &[Complex64]) -> f64 {
        let matrix = self.square_matrix(&share.moments);
        let of_component = |component: &[Complex64]| -> f64 {
            let pairs =
                component.iter().flat_map(|a| component.iter().map(move |b| (a.conj() * b).re));
            pairs.zip(&matrix).map(|(pair, entry)| pair * entry).sum()
        };
        coefficients.chunks(self.basis.len()).map(of_component).sum()
    }

    /// The same over what is filled of the cell about `centre`, but for the parts that are `holes`.
    pub fn square_norm(&self, centre: &Vector, coefficients: &[Complex64], holes: &[bool]) -> f64 {
        let of_share = |share: &Share| self.square_on(share, coefficients);
        match self.fill(centre) {
            Fill::Empty => 0.0,
            Fill::Full(part) if holes[*part] => 0.0,
            Fill::Full(_) => coefficients.iter().map(Complex64::norm_sqr).sum(),
            Fill::Cut(shares) => {
                shares.iter().filter(|share| !holes[share.part]).map(of_share).sum()
            }
        }
    }

    /// The mean of n nᵀ over the surfaces on which a function jumps in the cell about `centre`, given
    /// its value on each share.
    pub fn normals(&self, centre: &Vector, values: &[(&Share, Complex64)]) -> Matrix {
        let of_faces = match values {
            [(share, _)] => self.normals_of_faces(centre, share.part),
            _ => None,
        };
        let squares = of_faces.unwrap_or_else(|| self.normals_of_moments(values));
        self.frame() * squares * self.frame().transpose() / squares.trace().max(f64::MIN_POSITIVE)
    }

    /// `None` unless the part has flat faces there. They give each side of an edge its true weight.
    fn normals_of_faces(&self, centre: &Vector, part: usize) -> Option<Matrix> {
        let boundary = self.exact_solid(part)?.boundary(&self.placement(centre).inverse(), 1);
        let [BoundarySheet::Flat(faces)] = boundary.as_slice() else { return None };
        Some(faces.normal_squares())
    }

    /// For a weight w that vanishes on the cell's faces, ∫ f ∇w is minus the integral of w n times the
    /// jump of f. So the normal comes from the moments, whatever the form.
    fn normals_of_moments(&self, values: &[(&Share, Complex64)]) -> Matrix {
        let mut sums = vec![[Vector::zeros(); 2]; self.gradients.len()];
        for (share, value) in values {
            for (sum, gradient) in sums.iter_mut().zip(&self.gradients) {
                let integral = |axis: usize, _| {
                    gradient[axis].iter().zip(&share.moments).map(|(a, b)| a * b).sum()
                };
                let normal = Vector::from_fn(integral);
                *sum = [sum[0] + value.re * normal, sum[1] + value.im * normal];
            }
        }
        sums.iter().flatten().map(|v| v * v.transpose()).sum()
    }

    /// The rule for a share of the cell about `centre`. `None` unless the mesh was made with fits.
    ///
    /// A material need not make sense outside its part, so a polynomial is fitted to its values
    /// at points inside, and that is integrated exactly. The points crowd round whatever
    /// `is_rough` finds, since no finer grid would add any across a thin part.
    pub fn rule(
        &self,
        centre: &Vector,
        share: &Share,
        is_rough: Option<IsRoughAbout>,
    ) -> Option<ShareRule> {
        let with_fit = self.with_fit.as_ref()?;
        let nodes = self.nodes(centre, share, self.basis.order + EXTRA_NODES, is_rough);
        let functions: Vec<_> = nodes.iter().map(|(local, ..)| self.basis.at(local)).collect();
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

    /// An estimate of the error of [`Self::rule`] in the mean of a function over a share: the larger
    /// of the changes that one node fewer and one node more along each axis make.
    pub fn rule_error(
        &self,
        centre: &Vector,
        share: &Share,
        is_rough: IsRoughAbout,
        function: &dyn Fn(&Vector) -> Complex64,
    ) -> f64 {
        let half_sides = self.frame().abs() * Vector::repeat(self.placement(centre).ratio);
        if !is_rough(centre, &half_sides) {
            return 0.0;
        }
        let count = self.basis.order + EXTRA_NODES;
        let [fewer, mean, more] = [count - 1, count, count + 1].map(|count| {
            let nodes = self.nodes(centre, share, count, Some(is_rough));
            let sum: Complex64 =
                nodes.iter().map(|(_, point, weight)| weight * function(point)).sum();
            sum / nodes.iter().map(|(.., weight)| weight).sum::<f64>()
        });
        (fewer - mean).norm().max((more - mean).norm())
    }

    /// Nodes in a share: each in the cell's coordinates, in the world's, and its weight. There are
    /// `count` along each axis of each piece on which the function is smooth.
    fn nodes(
        &self,
        centre: &Vector,
        share: &Share,
        count: usize,
        is_rough: Option<IsRoughAbout>,
    ) -> Vec<(Vector, Vector, f64)> {
        let dimension = self.basis.dimension;
        let monomials = Monomials::of(dimension);
        let mean = |axis: usize, degree: usize| {
            let powers = std::array::from_fn(|i| if i == axis { degree } else { 0 });
            share.moments[monomials.index(powers)] / share.moments[0]
        };
        // L₁ = √3 x and L₂ = √5 (3x² − 1)/2.
        let middle = vector_from(dimension, |i| mean(i, 1) / 3f64.sqrt());
        let variance =
            |axis: usize| (2.0 * mean(axis, 2) / 5f64.sqrt() + 1.0) / 3.0 - middle[axis].powi(2);
        // The lines run along the axis in which the share is thinnest.
        let axes = axes_in_order(dimension, &variance);
        let to_cell = Matrix::from_columns(&axes.map(|axis| Vector::ith(axis, 1.0)));
        let to_world = self.placement(centre) * Similarity::linear(1.0, to_cell);

        let solids = &self.domain.solids;
        let boundary =
            |&part: &usize| solids[part].boundary(&to_world.inverse(), PIXELS[dimension - 2]);
        let boundaries: Vec<_> =
            [share.part].iter().chain(&share.covered_by).map(boundary).collect();
        let in_box = is_rough.map(|is_rough| {
            move |[low, high]: &[Vector; 2]| {
                let reach = to_world.ratio * to_world.rotation.abs() * (high - low) / 2.0;
                is_rough(&to_world.apply(&((low + high) / 2.0)), &reach)
            }
        });
        let slicer = Slicer::new(dimension, &boundaries);
        let nodes = slicer.nodes(count, in_box.as_ref().map(|test| test as _));
        let placed =
            |(node, weight): (Vector, f64)| (to_cell * node, to_world.apply(&node), weight);
        let mut nodes: Vec<_> = nodes.into_iter().map(placed).collect();
        let solid = &solids[share.part];
        if !solid.form.has_exact_boundary() {
            nodes.retain(|(_, point, _)| solid.contains(point));
        }
        if nodes.is_empty() {
            let middle = middle.map(|x| x.clamp(-1.0, 1.0));
            nodes.push(placed((to_cell.tr_mul(&middle), 1.0)));
        }
        nodes
    }
}

/// The weights are the bubble Π(1 − xᵢ²), and its products with each xᵢ.
fn gradients(dimension: usize) -> Vec<[Vec<f64>; 3]> {
    let basis = Legendre::new(dimension, 2 * dimension);
    let factor = |is_odd: bool, is_derivative: bool| {
        line_moments(3, &|x| match (is_odd, is_derivative) {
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
                false => line_moments(0, &|_| 1.0),
            });
            let mut coefficients = basis.zeros();
            basis.add_product(f64::from(along < dimension), &lines, &mut coefficients);
            coefficients
        })
    };
    (0..=dimension).map(of_weight).collect()
}
