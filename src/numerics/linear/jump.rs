//! The jump and the kink of a vector wave at a smooth boundary.
//!
//! On the *near* side of the boundary the field is a polynomial e. The jump relations continue it
//! to the *far* side, as e + J e. Write ε = 1 + C for the vector's material, n for the normal, d for
//! the distance from the boundary, and σ = (ε_near/ε_far − 1) n · e. The vector's jump is then the
//! gradient of ψ = σ d + ½ τ d², where
//!
//! τ = −2 ∂ₙσ − σ div n − ik (m_near − m_far) u
//!
//! makes the wave equation hold. Only sound has the pressure u, whose own jump is ik ψ.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use crate::numerics::domain::{Bearing, CutMesh, Interface};
use crate::numerics::geometry::{Matrix, Vector, cells_of};
use crate::numerics::integration::Components;

/// The most that the normal may turn along half the side of a cell, in radians. A sharper bend has
/// its centre too near for the field to be continued.
const SHARPEST_BEND: f64 = 0.7;

/// Lengths are in halves of the cell's side.
#[derive(Debug)]
pub struct Jump {
    /// Its outside is the far side.
    pub interface: Interface,
    /// The axes of the cell, as columns.
    pub frame: Matrix,
    pub components: Components,
    /// ε_near/ε_far − 1
    pub ratio: Complex64,
    /// m_near − m_far
    pub step: Complex64,
    /// k
    pub phase: f64,
}

impl Jump {
    /// Writes J at a point, with a column for each unknown and a row for each component. It is real,
    /// since each entry lacks its [`Self::factor`]. `jets` are the values and the gradients of the
    /// cell's functions there.
    fn write(&self, bearing: &Bearing, jets: &[(f64, Vector)], matrix: &mut [f64]) {
        let Components { scalars, vector } = self.components;
        let normal = self.frame * bearing.normal;
        let (d, divergence) = (bearing.distance, bearing.bending.trace());
        // With this in place of d, the field round a sphere is right to one more order.
        let reach = d * (1.0 - divergence * d / 2.0);
        let bending = self.frame * bearing.bending * self.frame.transpose();
        let rows = scalars + vector;
        for (function, &(value, slope)) in jets.iter().enumerate() {
            let mut write = |component: usize, potential: f64, gradient: Vector| {
                let column = &mut matrix[(component * jets.len() + function) * rows..][..rows];
                let entries = [potential, gradient.x, gradient.y, gradient.z];
                // A plain copy would call `memmove`, which costs more than all the rest.
                for (row, to) in column.iter_mut().enumerate() {
                    *to = entries[(row + 1 - scalars) % entries.len()];
                }
            };
            (0..scalars).for_each(|u| write(u, value * d * d / 2.0, value * reach * normal));
            // For e along an axis, σ has this value and gradient times the normal's own component.
            let tau = -2.0 * slope.dot(&bearing.normal) - value * divergence;
            let jump = (value + reach * tau) * normal + reach * (self.frame * slope);
            for axis in 0..vector {
                let gradient = normal[axis] * jump + reach * value * bending.column(axis);
                write(scalars + axis, normal[axis] * d * (value + tau * d / 2.0), gradient);
            }
        }
    }

    /// That of J's entries between two components.
    fn factor(&self, [row, column]: [usize; 2]) -> Complex64 {
        let ik = Complex64::new(0.0, self.phase);
        let factor = if column < self.components.scalars { -ik * self.step } else { self.ratio };
        if row < self.components.scalars { ik * factor } else { factor }
    }

    /// The matrices of P χ J and of the same for the jump σn alone, given the moments of χ. `None` if
    /// the boundary bends too sharply.
    pub fn moments(&self, cuts: &CutMesh, region: &[f64]) -> Option<[DMatrix<Complex64>; 2]> {
        let cubature = cuts.cubature();
        let bearings =
            Vec::from_iter(cubature.nodes.iter().map(|node| self.interface.bearing(node)));
        if !bearings.iter().all(|bearing| bearing.bending.norm() < SHARPEST_BEND) {
            return None;
        }
        let ([functions, _], components) = (cuts.functions(), self.components.count());
        let length = components * components * functions;
        let mut jumps = DMatrix::zeros(length, bearings.len());
        let nodes = bearings.iter().zip(&cubature.jets);
        for ((bearing, jets), matrix) in nodes.zip(jumps.as_mut_slice().chunks_mut(length)) {
            self.write(bearing, jets, matrix);
        }
        let weights = cubature.weights(region);
        let weighted = |node: usize, test: usize| weights[node] * cubature.values[(node, test)];
        let moments = jumps * DMatrix::from_fn(bearings.len(), functions, weighted);

        let mut matrix = DMatrix::zeros(components * functions, components * functions);
        for [row, column, _] in cells_of([components, components, 1]) {
            let factor = self.factor([row, column]);
            for [test, function, _] in cells_of([functions, functions, 1]) {
                let unknown = column * functions + function;
                matrix[(row * functions + test, unknown)] =
                    factor * moments[(unknown * components + row, test)];
            }
        }
        Some([matrix, self.normal_moments(cuts, &bearings, &weights)])
    }

    /// Those of σn, from the moments of χ n nᵀ.
    fn normal_moments(
        &self,
        cuts: &CutMesh,
        bearings: &[Bearing],
        weights: &DVector<f64>,
    ) -> DMatrix<Complex64> {
        let (Components { scalars, vector }, [functions, _]) = (self.components, cuts.functions());
        let mut products = DMatrix::zeros(vector * vector, bearings.len());
        let nodes = products.as_mut_slice().chunks_mut(vector * vector);
        for ((bearing, weight), products) in bearings.iter().zip(weights).zip(nodes) {
            let normal = self.frame * bearing.normal;
            for (products, x) in products.chunks_mut(vector).zip(&normal) {
                products.iter_mut().zip(&normal).for_each(|(to, y)| *to = weight * x * y);
            }
        }
        let size = (scalars + vector) * functions;
        let mut matrix = DMatrix::zeros(size, size);
        for (pair, moments) in (products * &cuts.cubature().values).row_iter().enumerate() {
            let [row, column] =
                [pair / vector, pair % vector].map(|axis| (scalars + axis) * functions);
            let block = cuts
                .square_matrix(&Vec::from_iter(moments.iter().copied()))
                .map(|mean| self.ratio * mean);
            matrix.view_mut((row, column), (functions, functions)).copy_from(&block);
        }
        matrix
    }

    /// The components of J e at a point.
    pub fn at(&self, point: &Vector, jets: &[(f64, Vector)], e: &[Complex64]) -> Vec<Complex64> {
        let rows = self.components.count();
        let mut matrix = vec![0.0; rows * e.len()];
        self.write(&self.interface.bearing(point), jets, &mut matrix);
        let between = |row: usize, column: usize| {
            let entries = matrix[column * jets.len() * rows + row..].iter().step_by(rows);
            let products =
                entries.zip(&e[column * jets.len()..][..jets.len()]).map(|(entry, e)| entry * e);
            self.factor([row, column]) * products.sum::<Complex64>()
        };
        (0..rows).map(|row| (0..rows).map(|column| between(row, column)).sum()).collect()
    }
}
