//! The eigenvalues of largest modulus of B = G M, by block Arnoldi with thick restarts.
//!
//! A single Krylov sequence sees each eigenvalue only once. So there are as many sequences as
//! eigenvalues are wanted, and each is found with its multiplicity.

use faer::Mat;
use num_complex::Complex64;

use super::{OrthonormalBasis, SpectralValue, combination, forecast, slices};
use crate::numerics::array::{add_combination, dots, scrambled, sort_by, zeros};
use crate::numerics::error::Error;
use crate::numerics::linear::Equation;
use crate::numerics::operator::Product;
use crate::numerics::plan::FurtherSolves;
use crate::numerics::problem::WaveProblem;
use crate::numerics::problem::media::samples_of;
use crate::numerics::scatterer::CheckedScatterer;
use crate::numerics::solve::GalerkinSystem;
use crate::numerics::watch;

/// So many more than are wanted are followed, lest a larger one be found after the rest.
const SPARE: usize = 2;
/// The eigenvalues of a vector wave crowd together, and their vectors are then slow to part. After
/// this many steps, what is left of each residual counts as an error.
const MOST_STEPS: usize = 100;
const LEAST_TOLERANCE: f64 = 1e-12;

/// An approximate eigenvalue, and its vector's coordinates in the basis.
type RitzPair = (Complex64, Vec<Complex64>);

/// A subspace, with the image under B of each vector of its basis.
#[derive(Default)]
struct Subspace {
    basis: OrthonormalBasis,
    images: Vec<Vec<Complex64>>,
    /// The matrix of B in the basis, by columns.
    projection: Vec<Vec<Complex64>>,
}

impl Subspace {
    /// Says whether it has grown.
    fn expand(&mut self, equation: &Equation, vectors: Vec<Vec<Complex64>>) -> bool {
        let known = self.images.len();
        vectors.into_iter().for_each(|vector| _ = self.basis.extend(vector));
        let basis = slices(&self.basis.0);
        for x in &basis[known..] {
            let mut y = zeros(x.len());
            equation.scatter_all(&mut [Product { x, y: &mut y }]);
            self.images.push(y);
        }
        self.project();
        self.images.len() > known
    }

    /// Completes the projection.
    fn project(&mut self) {
        let basis = slices(&self.basis.0);
        self.projection.resize(basis.len(), Vec::new());
        for (column, image) in self.projection.iter_mut().zip(&self.images) {
            column.extend(dots(&basis[column.len()..], image));
        }
    }

    /// The largest first.
    fn ritz_pairs(&self) -> Result<Vec<RitzPair>, Error> {
        let size = self.projection.len();
        // The solver's thresholds are absolute, and B may be tiny.
        let entries = self.projection.iter().flatten();
        let scale = entries.map(|entry| entry.norm()).fold(f64::MIN_POSITIVE, f64::max);
        let matrix = Mat::from_fn(size, size, |i, j| self.projection[j][i].unscale(scale));
        let eigen = matrix.eigen().map_err(|_| Error::Overflow)?;
        let pair = |j: usize| {
            let vector = eigen.U().col(j);
            let length = vector.norm_l2();
            (scale * eigen.S()[j], vector.iter().map(|z| z / length).collect())
        };
        let mut pairs: Vec<RitzPair> = (0..size).map(pair).collect();
        sort_by(&mut pairs, |a, b| b.0.norm().total_cmp(&a.0.norm()));
        Ok(pairs)
    }

    /// B v − λ v, and its norm.
    fn residual(&self, (value, coordinates): &RitzPair) -> (Vec<Complex64>, f64) {
        let mut residual = combination(&self.images, coordinates);
        let factors = Vec::from_iter(coordinates.iter().map(|z| -value * z));
        let size = add_combination(&factors, &slices(&self.basis.0), &mut residual);
        (residual, size)
    }

    /// Keeps only the span of these vectors.
    fn restrict(&mut self, kept: &[RitzPair]) {
        let mut span = OrthonormalBasis::default();
        kept.iter().for_each(|(_, coordinates)| _ = span.extend(coordinates.clone()));
        for vectors in [&mut self.basis.0, &mut self.images] {
            *vectors = span.0.iter().map(|factors| combination(vectors, factors)).collect();
        }
        self.projection.clear();
    }
}

/// The vectors in a step, those that a restart keeps, and the most in the basis.
fn sizes(count: usize) -> [usize; 3] {
    let block = count + SPARE;
    [block, 2 * block + 10, 5 * block + 20]
}

/// The largest first. There are fewer than `count` if the mesh has fewer unknowns.
pub fn eigenvalues(
    system: &GalerkinSystem,
    problem: &WaveProblem,
    count: usize,
) -> Result<Vec<SpectralValue>, Error> {
    let space = system.space();
    let contrast = space.contrast_matrix(problem)?;
    let equation = system.equation(&contrast);
    let tolerance = problem.discretisation.tolerance.max(LEAST_TOLERANCE);
    let [block, kept, most] = sizes(count);
    let start = scrambled(block * equation.unknowns);
    let mut subspace = Subspace::default();
    subspace.expand(&equation, start.chunks(equation.unknowns).map(Vec::from).collect());
    drop(start);
    for _ in 0..MOST_STEPS {
        watch::checkpoint();
        let pairs = subspace.ritz_pairs()?;
        let least = LEAST_TOLERANCE * pairs[0].0.norm();
        let unsettled = |pair: &RitzPair| {
            let (residual, size) = subspace.residual(pair);
            (size > least.max(tolerance * pair.0.norm())).then_some(residual)
        };
        let residuals = Vec::from_iter(pairs.iter().take(block).filter_map(unsettled));
        if pairs.len() + residuals.len() > most {
            subspace.restrict(&pairs[..kept]);
        }
        if !subspace.expand(&equation, residuals) {
            break;
        }
    }
    let gradients = gradient_eigenvalues(&space.scatterer, problem);
    let with_error = |pair @ (value, coordinates): &RitzPair| {
        let mode = combination(&subspace.basis.0, coordinates);
        let shift = space.mode_shift(problem, &contrast, &mode, *value) * value.norm();
        let distances = gradients.iter().map(|exact| (value - exact).norm());
        let error = distances.fold(shift + subspace.residual(pair).1, f64::min);
        SpectralValue { value: *value, error: error + tolerance * value.norm() }
    };
    Ok(subspace.ritz_pairs()?.iter().take(count).map(with_error).collect())
}

/// G takes the gradient of any function that is 0 outside a part to its negative. So for a vector wave
/// each value of −C is an eigenvalue, without end, however rough its modes are.
fn gradient_eigenvalues(scatterer: &CheckedScatterer, problem: &WaveProblem) -> Vec<Complex64> {
    let waves = problem.discretisation.waves;
    let last = waves.components(scatterer.dimension()) - 1;
    let parts = (0..problem.contrasts.len()).filter(|_| waves.is_strongly_singular());
    let media = parts.flat_map(|part| samples_of(scatterer.domain(), problem, part));
    media.map(|medium| -waves.physics().contrast(last, medium)).collect()
}

pub fn eigenvalues_forecast(
    scatterer: &CheckedScatterer,
    problem: &WaveProblem,
    count: usize,
) -> Result<FurtherSolves, Error> {
    let [block, kept, most] = sizes(count);
    forecast(scatterer, problem, [block, block + kept + 2 * most, 0])
}
