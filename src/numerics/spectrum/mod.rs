//! What belongs to the operator, whatever the incident field: its eigenvalues, and its poles in k.

mod eigenvalues;
mod rational;
mod resonances;

pub use eigenvalues::{eigenvalues, eigenvalues_forecast};
pub use resonances::{MOST_RESONANCES, distinct_poles, resonances, resonances_forecast};

use num_complex::Complex64;

use super::array::{add_combination, dots, map_in_place, norm, zeros};
use super::error::Error;
use super::plan::{Estimate, FurtherSolves};
use super::problem::WaveProblem;
use super::scatterer::CheckedScatterer;
use super::tuning::bytes;

/// A vector with less than this share outside a basis lies in it.
const DEPENDENT: f64 = 1e-14;

/// An eigenvalue or a pole, with its estimated distance from that of the exact operator.
#[derive(Clone, Copy, Debug)]
pub struct SpectralValue {
    pub value: Complex64,
    pub error: f64,
}

/// Long vectors that are orthonormal.
#[derive(Default)]
struct OrthonormalBasis(Vec<Vec<Complex64>>);

impl OrthonormalBasis {
    /// Makes the basis span one more vector, and gives that vector's coordinates in it.
    fn extend(&mut self, mut vector: Vec<Complex64>) -> Vec<Complex64> {
        let (basis, whole) = (slices(&self.0), norm(&vector));
        let (mut coordinates, mut rest) = (zeros(basis.len()), whole);
        // Gram–Schmidt twice is orthogonal to rounding.
        for _ in 0..2 {
            let along = dots(&basis, &vector);
            rest = add_combination(&Vec::from_iter(along.iter().map(|z| -z)), &basis, &mut vector);
            coordinates.iter_mut().zip(along).for_each(|(sum, z)| *sum += z);
        }
        if rest > DEPENDENT * whole && self.0.len() < vector.len() {
            map_in_place(&mut vector, |z| z / rest);
            self.0.push(vector);
            coordinates.push(rest.into());
        }
        coordinates
    }
}

fn slices(vectors: &[Vec<Complex64>]) -> Vec<&[Complex64]> {
    vectors.iter().map(Vec::as_slice).collect()
}

/// Σ factorᵢ vectorᵢ, of one vector or more.
fn combination(vectors: &[Vec<Complex64>], factors: &[Complex64]) -> Vec<Complex64> {
    let mut sum = zeros(vectors[0].len());
    add_combination(factors, &slices(vectors), &mut sum);
    sum
}

/// For work that is like so many solves, and holds so many `vectors` and further `systems`.
fn forecast(
    scatterer: &CheckedScatterer,
    problem: &WaveProblem,
    [waves, vectors, systems]: [usize; 3],
) -> Result<FurtherSolves, Error> {
    let Estimate { unknowns, memory, .. } = Estimate::new(scatterer, problem)?;
    let memory = vectors as f64 * bytes::COMPLEX * unknowns + systems as f64 * memory;
    Ok(FurtherSolves { waves, memory })
}
