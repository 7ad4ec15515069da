//! Integrates smooth functions over a region of a cell that is known only by its moments.
//!
//! The moments give the projection of the region's indicator function onto polynomials, and that
//! weights a Gauss rule on the whole cell. So the function must be smooth outside the region too.

use nalgebra::{DMatrix, DVector, DVectorView};

use super::legendre::Legendre;
use crate::numerics::geometry::{Vector, cells_of, vector_from};
use crate::numerics::integration::gauss_rule;

#[derive(Debug)]
pub struct CellCubature {
    /// In the cell's own coordinates.
    pub nodes: Vec<Vector>,
    /// The products of Legendre polynomials, with a row for each node.
    pub values: DMatrix<f64>,
    /// For each node, the value and the gradient of each function of the cell's basis.
    pub jets: Vec<Vec<(f64, Vector)>>,
    /// Those of the whole cell.
    pub gauss_weights: DVector<f64>,
}

impl CellCubature {
    /// It is exact for polynomials of degree `order`, and takes the moments up to that.
    pub fn new(basis: &Legendre, order: usize) -> Self {
        let (dimension, line) = (basis.dimension, gauss_rule(order + 1));
        let size = std::array::from_fn(|axis| if axis < dimension { line.len() } else { 1 });
        let node = |index: [usize; 3]| vector_from(dimension, |axis| line[index[axis]].0);
        let weight = |index: [usize; 3]| index[..dimension].iter().map(|&i| line[i].1).product();
        let nodes: Vec<Vector> = cells_of(size).map(node).collect();
        let products = Legendre::new(dimension, order);
        let values = nodes.iter().flat_map(|node| products.at(node));
        Self {
            values: DMatrix::from_row_iterator(nodes.len(), products.len(), values),
            jets: nodes.iter().map(|node| basis.jets(node)).collect(),
            gauss_weights: DVector::from_iterator(nodes.len(), cells_of(size).map(weight)),
            nodes,
        }
    }

    /// Those that give the mean over the cell of a function times a region's indicator function.
    pub fn weights(&self, moments: &[f64]) -> DVector<f64> {
        let moments = DVectorView::from_slice(moments, self.values.ncols());
        (&self.values * moments).component_mul(&self.gauss_weights)
    }
}
