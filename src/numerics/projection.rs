//! Integrals over every element of a mesh, with cubature for functions given by formulas.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

use super::error::Error;
use super::geometry::{Node, Shape, Vector};
use super::space::Space;

/// The degree of a rule beyond that of two basis functions, in the plane and in space.
const EXTRA_DEGREE: [usize; 2] = [6, 4];
/// A formula is sampled on pieces no wider than this part of the scatterer, however coarse the mesh.
const WIDEST_PIECE: [f64; 2] = [1.0 / 24.0, 1.0 / 6.0];

/// A rule on one shape of element, for its probability measure.
pub struct ElementRule {
    /// From the barycentre.
    pub offsets: Vec<Vector>,
    /// A row for each function and a column for each node.
    pub values: DMatrix<f64>,
    /// The same, times the weights.
    pub weighted: DMatrix<f64>,
}

impl Space {
    /// Gives each element `length` values to fill, with what `prepare` made for its shape.
    pub fn on_elements<T: Sync>(
        &self,
        length: usize,
        prepare: impl Fn(&Shape) -> T,
        fill: impl Fn(&Node, &T, &mut [Complex64]) -> Result<(), Error> + Sync,
    ) -> Result<Vec<Complex64>, Error> {
        let tree = self.tree();
        let for_branch = |branch: &super::geometry::Branch| {
            branch.children.is_empty().then(|| prepare(&tree.shapes[branch.shape]))
        };
        let prepared: Vec<Option<T>> = tree.branches.iter().map(for_branch).collect();
        let mut values = bytemuck::zeroed_vec(tree.len() * length);
        let subtrees = tree.cut(|node| tree.elements(node).len() * length > 4096);
        let parts = super::array::split_lengths(
            &mut values,
            subtrees.iter().map(|node| tree.elements(node).len() * length),
        );
        let fill_subtree = |(subtree, values): (&Node, &mut [Complex64])| {
            let mut outcome = Ok(());
            tree.for_each_element(subtree, &mut |element| {
                if let (Some(prepared), true) = (&prepared[element.branch], outcome.is_ok()) {
                    outcome = fill(
                        element,
                        prepared,
                        &mut values[(element.first - subtree.first) * length..][..length],
                    );
                }
            });
            outcome.err()
        };
        // The first in order, so that the message does not depend on the threads.
        let failure = subtrees.par_iter().zip(parts).find_map_first(fill_subtree);
        failure.map_or(Ok(values), Err)
    }

    pub fn element_rule(&self, shape: &Shape) -> ElementRule {
        let (integrators, dimension, degree) =
            (&self.rule.integrators[shape.tile], self.rule.dimension(), self.rule.sampling.degree);
        let width =
            WIDEST_PIECE[dimension - 2] * self.scatterer.region().largest_part() / shape.map.ratio;
        let rule = integrators
            .cubature(2 * degree + EXTRA_DEGREE[dimension - 2])
            .composite(&integrators.tile, width);
        let values = integrators.basis_at(degree, &rule.nodes);
        ElementRule {
            offsets: rule
                .nodes
                .iter()
                .map(|x| shape.map.apply(&(integrators.tile.radius * x)))
                .collect(),
            weighted: values.map_with_location(|_, node, value| value * rule.weights[node]),
            values,
        }
    }
}
