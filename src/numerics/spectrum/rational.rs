//! The poles of a function whose values are long vectors, from samples on [−1, 1].
//!
//! This is Pradovera's minimal rational interpolation, u(z) ≈ Σ qⱼ uⱼ/(z − zⱼ) ÷ Σ qⱼ/(z − zⱼ). The
//! weights q make ‖Σ qⱼ uⱼ‖ least, and the poles are the zeros of the denominator.

use faer::Mat;
use num_complex::Complex64;

use super::{OrthonormalBasis, combination};
use crate::numerics::array::{norm, zeros};
use crate::numerics::error::Error;

/// The zeros are found in the variable 1/(z − this). No resonance lies above the real axis.
const SHIFT: Complex64 = Complex64::new(0.0, 0.3);

#[derive(Default)]
pub struct Interpolant {
    nodes: Vec<f64>,
    basis: OrthonormalBasis,
    /// The coordinates of each sample.
    samples: Vec<Vec<Complex64>>,
}

pub struct Pole {
    pub at: Complex64,
    /// The coordinates of its residue.
    residue: Vec<Complex64>,
    /// The largest share that its term has of any sample.
    pub share: f64,
}

impl Interpolant {
    pub fn add(&mut self, node: f64, value: Vec<Complex64>) {
        self.nodes.push(node);
        self.samples.push(self.basis.extend(value));
    }

    /// The weights, and their ‖Σ qⱼ uⱼ‖ beside the size of its terms.
    pub fn weights(&self) -> Result<(Vec<Complex64>, f64), Error> {
        let count = self.samples.len();
        let sizes = Vec::from_iter(self.samples.iter().map(|sample| norm(sample)));
        let entry = |i, j: usize| self.samples[j].get(i).map_or(Complex64::ZERO, |z| z / sizes[j]);
        let svd = Mat::from_fn(count, count, entry).svd().map_err(|_| Error::Overflow)?;
        let weights = svd.V().col(count - 1).iter().zip(&sizes).map(|(q, size)| q / size).collect();
        Ok((weights, svd.S()[count - 1].re))
    }

    /// The largest share that a pole at a point could have, and yet be missed.
    pub fn hidden_share(&self, at: Complex64) -> Result<f64, Error> {
        let (weights, misfit) = self.weights()?;
        let denominator: Complex64 =
            weights.iter().zip(&self.nodes).map(|(q, z)| q / (at - z)).sum();
        let least = self.samples.iter().map(|sample| norm(sample)).fold(f64::INFINITY, f64::min);
        Ok(misfit / (least * denominator.norm()))
    }

    pub fn poles(&self) -> Result<Vec<Pole>, Error> {
        // The zeros of Σ wⱼ/(ζ − ζⱼ) are the eigenvalues of (I − 1 wᵀ/Σw) diag(ζⱼ), but for its 0.
        let weights = self.weights()?.0;
        let nodes = Vec::from_iter(self.nodes.iter().map(|node| (node - SHIFT).inv()));
        let sum: Complex64 = weights.iter().zip(&nodes).map(|(q, node)| q * node).sum();
        let entry = |i, j| (f64::from(i == j) - weights[j] * nodes[j] / sum) * nodes[j];
        let zeros = Mat::from_fn(nodes.len(), nodes.len(), entry).eigenvalues();
        let poles = zeros.map_err(|_| Error::Overflow)?.into_iter().map(|zero| SHIFT + zero.inv());
        Ok(poles.filter(|at| at.is_finite()).map(|at| self.pole(&weights, at)).collect())
    }

    fn pole(&self, weights: &[Complex64], at: Complex64) -> Pole {
        let terms = || weights.iter().zip(&self.nodes).map(|(q, node)| (q / (at - node), node));
        let slope: Complex64 = terms().map(|(term, node)| -term / (at - node)).sum();
        let mut residue = zeros(self.basis.0.len());
        for ((term, _), sample) in terms().zip(&self.samples) {
            residue.iter_mut().zip(sample).for_each(|(sum, z)| *sum += term / slope * z);
        }
        let sizes = self.nodes.iter().zip(&self.samples).map(|(z, u)| (at - z).norm() * norm(u));
        Pole { at, share: norm(&residue) / sizes.fold(f64::INFINITY, f64::min), residue }
    }

    pub fn residue(&self, pole: &Pole) -> Vec<Complex64> {
        combination(&self.basis.0, &pole.residue)
    }
}

/// Points of [−1, 1], of which any first few are spread nearly as Chebyshev's are: the real parts of
/// a van der Corput sequence on the circle.
pub fn nested_nodes() -> impl Iterator<Item = f64> {
    let turn = |index: u32| f64::from(index.reverse_bits()) / 2f64.powi(32);
    [1.0, -1.0].into_iter().chain((1..).map(move |i| libm::cos(std::f64::consts::PI * turn(i))))
}
