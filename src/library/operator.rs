//! The matrix of a problem, for those who study it.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use num_complex::Complex64;

use super::solve::require_memory;
use crate::error::Error;
use crate::numerics::array::{map_in_place, zeros};
use crate::numerics::linear::ContrastMatrix;
use crate::numerics::operator::Operator as _;
use crate::numerics::{GalerkinSystem, WaveProblem, watch};

/// The Galerkin matrix A = I − k²Vm of one problem, or its kin for sound or light.
///
/// Vectors are ordered as [`Solution::coefficients`](crate::Solution::coefficients) are. The basis is
/// orthonormal in L², so there is no mass matrix.
///
/// ```
/// use fracscat::{Problem, Scatterer, System};
///
/// let problem = Problem::new(&Scatterer::new("Koch")?, 5.0).contrast(1.0).level(2).degree(1);
/// let system = System::new(&problem)?;
/// let (operator, solution) = (system.operator(&problem)?, system.solve(&problem)?);
/// let product = operator.apply(solution.coefficients())?;
/// assert!(product.iter().zip(operator.right_side()?).all(|(a, b)| (a - b).norm() < 1e-7));
/// # Ok::<(), fracscat::Error>(())
/// ```
pub struct Operator {
    /// A product changes nothing in them that a panic could leave half done.
    parts: AssertUnwindSafe<(Arc<GalerkinSystem>, ContrastMatrix)>,
    /// `None` for an average, which has several right sides.
    wave: Option<WaveProblem>,
}

impl Operator {
    pub(super) fn new(
        system: Arc<GalerkinSystem>,
        problem: WaveProblem,
        has_one_wave: bool,
    ) -> Result<Self, Error> {
        let contrast = system.space().contrast_matrix(&problem)?;
        Ok(Self {
            parts: AssertUnwindSafe((system, contrast)),
            wave: has_one_wave.then_some(problem),
        })
    }

    /// The number of rows, and of columns.
    pub fn unknowns(&self) -> usize {
        self.parts.0.0.space().unknowns()
    }

    /// A x, by the fast product that a solve uses.
    ///
    /// # Errors
    ///
    /// If the vector has the wrong length.
    pub fn apply(&self, x: &[Complex64]) -> Result<Vec<Complex64>, Error> {
        let ((system, contrast), mut y) = (&*self.parts, self.vector_like(x)?);
        system.equation(contrast).apply(x, &mut y);
        Ok(y)
    }

    /// Aᴴ x, with the conjugate transpose.
    ///
    /// # Errors
    ///
    /// If the vector has the wrong length.
    pub fn apply_adjoint(&self, x: &[Complex64]) -> Result<Vec<Complex64>, Error> {
        let ((system, contrast), mut y) = (&*self.parts, self.vector_like(x)?);
        let conjugate = Vec::from_iter(x.iter().map(Complex64::conj));
        system.equation(contrast).apply_transposed(&conjugate, &mut y);
        map_in_place(&mut y, |z| z.conj());
        Ok(y)
    }

    /// All the entries, column by column. Each column takes one product.
    ///
    /// # Errors
    ///
    /// If there is not the memory for them.
    pub fn matrix(&self) -> Result<Vec<Complex64>, Error> {
        let size = self.unknowns();
        // A caller in another language takes a copy.
        require_memory(2.0 * size_of::<Complex64>() as f64 * (size as f64).powi(2))?;
        let (equation, mut entries) = (self.parts.0.0.equation(&self.parts.1), zeros(size * size));
        for (index, column) in entries.chunks_mut(size).enumerate() {
            watch::checkpoint();
            let mut unit = zeros(size);
            unit[index] = Complex64::ONE;
            equation.apply(&unit, column);
        }
        Ok(entries)
    }

    /// The b of A x = b: the coefficients of the incident field.
    ///
    /// # Errors
    ///
    /// If a source cannot be integrated, or the problem is an average or unpolarised.
    pub fn right_side(&self) -> Result<Vec<Complex64>, Error> {
        let cause = "unpolarised light and averages over orientations have several right sides";
        Ok(self
            .parts
            .0
            .0
            .right_side_of(self.wave.as_ref().ok_or_else(|| Error::invalid(cause))?)?)
    }

    fn vector_like(&self, x: &[Complex64]) -> Result<Vec<Complex64>, Error> {
        let [given, size] = [x.len(), self.unknowns()];
        let cause = || format!("the vector has {given} entries, but there are {size} unknowns");
        (given == size).then(|| zeros(size)).ok_or_else(|| Error::invalid(cause()))
    }
}

impl fmt::Debug for Operator {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Operator")
            .field("unknowns", &self.unknowns())
            .finish_non_exhaustive()
    }
}
