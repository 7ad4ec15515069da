//! The error of the field at a point that is close to some elements.
//!
//! The density that an element lacks is orthogonal to its polynomials, so the field of it dies away
//! as a high power of the distance. It adds to the error that the whole field has.

use super::remainder::Remainders;
use crate::numerics::array::parallel;
use crate::numerics::error::Error;
use crate::numerics::geometry::{Node, Point, Tree, Vector};
use crate::numerics::observable::SolvedProblem;

/// The largest error in an element over that which its mean remainder gives, by the derivatives of Φ
/// in the field.
const PEAK: [f64; 3] = [4.0, 4.0, 3.0];
/// A subtree is taken as a whole from this many of its radii away.
const DISTANT: f64 = 3.0;
const POINTS_PER_TASK: usize = 256;

struct LackingDensity<'a> {
    tree: &'a Tree,
    /// The sums of its mean squares over the first so many elements.
    sums: Vec<f64>,
    dimension: usize,
    /// The field of an element falls as this power of the distance.
    decay: i32,
    /// It is the density times (kℓ) to this power, and ℓ is an element's radius times `finest`.
    smoothing: i32,
    finest: f64,
}

impl SolvedProblem<'_> {
    pub fn local_errors(&self, points: &[Point]) -> Result<Vec<f64>, Error> {
        let contrast = self.space.contrast_matrix(self.problem)?;
        let squares = Remainders::new(self, &contrast).lacking_densities();
        let add = |sum: &mut f64, square: f64| Some(std::mem::replace(sum, *sum + square));
        let (discretisation, dimension) = (&self.space.discretisation, self.space.rule.dimension());
        let derivatives = discretisation.waves.reported_derivatives(dimension);
        let density = LackingDensity {
            tree: self.space.tree(),
            sums: squares.into_iter().chain([0.0]).scan(0.0, add).collect(),
            dimension,
            decay: (discretisation.degree + derivatives + dimension - 1) as i32,
            smoothing: 2 - derivatives as i32,
            finest: discretisation.wavenumber / (discretisation.degree + 1) as f64,
        };
        let error = |point: &Point| {
            let squares = density
                .tree
                .roots
                .iter()
                .map(|root| density.square_field(root, &Vector::from(*point)));
            PEAK[derivatives] * squares.sum::<f64>().sqrt()
        };
        Ok(parallel::map(points.chunks(POINTS_PER_TASK), |points| {
            Vec::from_iter(points.iter().map(error))
        })
        .concat())
    }
}

impl LackingDensity<'_> {
    /// The fields of the elements have unrelated signs, so their squares are added.
    fn square_field(&self, node: &Node, point: &Vector) -> f64 {
        let (radius, distance) = (self.tree.shape(node).radius, (point - node.centre).norm());
        if !self.tree.is_element(node) && distance < DISTANT * radius {
            return self.tree.children(node).map(|child| self.square_field(&child, point)).sum();
        }
        let elements = self.tree.elements(node);
        let count = elements.len() as f64;
        let radius = radius / if self.dimension == 2 { count.sqrt() } else { count.cbrt() };
        let field = (self.finest * radius).powi(self.smoothing)
            * (radius / distance).min(1.0).powi(self.decay);
        (self.sums[elements.end] - self.sums[elements.start]) * field * field
    }
}
