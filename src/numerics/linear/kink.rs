//! The density in a cell that one smooth boundary cuts, from the field on each side of it.
//!
//! The field is a polynomial e on the near side, and e + J e on the far side: see [`Jump`]. The cell's
//! unknowns are its projection, c = e + P(χ_far J e), and so they give e.
//!
//! Three changes keep that stable at any contrast, and none lowers the order.
//!
//! - J holds only for solutions of the wave equation, so what is no solution gets only the jump σn.
//! - The cell damps what is no solution, together with its finest modes: see [`Damping`].
//! - Deep in a hollow, J e has large terms of high degree. So the far side's density takes only the
//!   jump's moments j = P(χ_far J e), which c bounds, and the polynomial [χ_far]⁻¹ j that has them.

use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::damping::Damping;
use super::jump::Jump;
use super::lu::inverse;
use crate::numerics::array::{add_product, add_transposed_product, short_dot, zeros};
use crate::numerics::domain::CutMesh;

/// The ridge penalty of a fit on the far side, over the fraction of the cell that this side fills. It
/// keeps the fit bounded across a sliver.
const RIDGE: f64 = 1e-4;
/// The further penalty of a fit that only mends J e.
const MENDING_RIDGE: f64 = 0.05;
/// A smaller curvature is only rounding.
const FLAT: f64 = 1e-6;
/// Between these fractions of a cell, the field in a hollow passes from J e to the polynomial.
const FADING: [f64; 2] = [0.1, 0.3];

/// What lies on the two sides of a boundary.
#[derive(Debug)]
pub struct Sides {
    /// The part that fills the near side; `None` is the medium outside.
    pub near_part: Option<usize>,
    /// Whether its ε has a negative real part.
    pub is_near_metal: bool,
    /// The moments of the far side, and its k²C for each component.
    pub far_moments: Vec<f64>,
    pub far_contrasts: Vec<Complex64>,
    /// Those of the near side's material.
    pub non_solutions: Arc<DMatrix<Complex64>>,
}

#[derive(Debug)]
pub struct Kink {
    pub jump: Jump,
    pub sides: Sides,
    /// From c to e.
    inverse: Vec<Complex64>,
    /// `None` if the far side has no contrast.
    far_density: Option<FarDensity>,
}

#[derive(Debug)]
struct FarDensity {
    /// From e to j.
    moments: DMatrix<Complex64>,
    /// From one component of j to the moments of χ_far times its polynomial, to the density's degree.
    extension: DMatrix<Complex64>,
}

impl Sides {
    /// From e to c − e, and to j. What the cell damps is part of the far field if that fills the cell.
    fn jump_moments(&self, cuts: &CutMesh, jump: &Jump) -> Option<[DMatrix<Complex64>; 2]> {
        let [mut moments, without_kink] = jump.moments(cuts, &self.far_moments)?;
        let (change, size) = (without_kink - &moments, moments.nrows());
        let columns = moments.as_mut_slice().chunks_mut(size);
        for (sums, factors) in columns.zip(self.non_solutions.as_slice().chunks(size)) {
            add_product(change.as_slice(), factors, sums);
        }
        let damping = Damping::new(cuts.dimension(), jump.ratio, self.is_near_metal);
        let mut damped = &*self.non_solutions * damping.higher;
        (0..size).for_each(|row| damped[(row, row)] += damping.of(row % cuts.functions()[0]));
        Some([&moments + &damped, moments + damped.scale(self.far_moments[0].powi(2))])
    }

    /// [χ_far] to the density's degree, and the inverse of its square part with a further `ridge`.
    fn fit(&self, cuts: &CutMesh, ridge: f64) -> Option<[DMatrix<Complex64>; 2]> {
        let tall = cuts.matrix(&Vec::from_iter(self.far_moments.iter().map(Complex64::from)));
        let (size, ridge) = (tall.ncols(), ridge + RIDGE * self.far_moments[0]);
        let fit = inverse(
            &(tall.rows(0, size) + DMatrix::from_diagonal_element(size, size, ridge.into())),
        )?;
        Some([tall, fit])
    }
}

impl Kink {
    /// `None` if the boundary bends too sharply, or if the unknowns do not determine the field.
    pub fn new(cuts: &CutMesh, jump: Jump, sides: Sides) -> Option<Self> {
        let [mut projection, moments] = sides.jump_moments(cuts, &jump)?;
        (0..moments.nrows()).for_each(|row| projection[(row, row)] += 1.0);
        let mut far_density = None;
        if sides.far_contrasts.iter().any(|&contrast| contrast != Complex64::ZERO) {
            let [tall, fit] = sides.fit(cuts, 0.0)?;
            far_density = Some(FarDensity { moments, extension: tall * fit });
        }
        Some(Self { inverse: inverse(&projection)?.data.into(), far_density, jump, sides })
    }

    /// e, from the cell's unknowns.
    pub fn near_field(&self, unknowns: &[Complex64]) -> Vec<Complex64> {
        product(&self.inverse, unknowns)
    }

    /// Adds the density of the jump, for the near side's polynomial e.
    pub fn add_density(&self, e: &[Complex64], density: &mut [Complex64]) {
        let Some(FarDensity { moments, extension }) = &self.far_density else { return };
        let mut moments = product(moments.as_slice(), e);
        let runs = moments.chunks_mut(extension.ncols()).zip(density.chunks_mut(extension.nrows()));
        for ((moments, sums), contrast) in runs.zip(&self.sides.far_contrasts) {
            moments.iter_mut().for_each(|moment| *moment *= contrast);
            add_product(extension.as_slice(), moments, sums);
        }
    }

    /// The transposes of those two steps. `tested` is the field against the polynomial's own density.
    pub fn transposed(&self, field: &[Complex64], mut tested: Vec<Complex64>) -> Vec<Complex64> {
        if let Some(FarDensity { moments, extension }) = &self.far_density {
            let mut fitted = zeros(tested.len());
            let runs = field.chunks(extension.nrows()).zip(fitted.chunks_mut(extension.ncols()));
            for ((field, sums), contrast) in runs.zip(&self.sides.far_contrasts) {
                add_transposed_product(extension.as_slice(), field, sums);
                sums.iter_mut().for_each(|sum| *sum *= contrast);
            }
            add_transposed_product(moments.as_slice(), &fitted, &mut tested);
        }
        let mut product = zeros(tested.len());
        add_transposed_product(&self.inverse, &tested, &mut product);
        product
    }

    /// What the jump adds to the mean of Im(k²C) |w|² over the cell. To the square it adds
    /// 2 Re(eᴴ j) + jᴴ [χ_far]⁻¹ j.
    pub fn jump_loss(&self, cuts: &CutMesh, e: &[Complex64]) -> Option<f64> {
        let contrasts = &self.sides.far_contrasts;
        let lossy =
            self.far_density.as_ref().filter(|_| contrasts.iter().any(|it| it.im != 0.0))?;
        let (moments, [_, fit]) =
            (product(lossy.moments.as_slice(), e), self.sides.fit(cuts, 0.0)?);
        let of_component =
            |((moments, e), contrast): ((&[Complex64], &[Complex64]), &Complex64)| {
                let mut sum = Vec::from_iter(e.iter().map(|e| 2.0 * e));
                add_product(fit.as_slice(), moments, &mut sum);
                contrast.im * short_dot(&sum, moments).re
            };
        Some(
            moments
                .chunks(fit.nrows())
                .zip(e.chunks(fit.nrows()))
                .zip(contrasts)
                .map(of_component)
                .sum(),
        )
    }

    /// The polynomial that has the moments of the field on the far side. `None` if no material is there.
    pub fn far_fit(&self, cuts: &CutMesh, e: &[Complex64]) -> Option<Vec<Complex64>> {
        let moments = product(self.far_density.as_ref()?.moments.as_slice(), e);
        let [_, fit] = self.sides.fit(cuts, 0.0)?;
        let mut field = e.to_vec();
        for (moments, sums) in moments.chunks(fit.nrows()).zip(field.chunks_mut(fit.nrows())) {
            add_product(fit.as_slice(), moments, sums);
        }
        Some(field)
    }

    /// The field on the far side is the first of these polynomials, plus J times the second.
    ///
    /// The second is the part of e that solves the wave equation, but it fades out in a hollow. The
    /// first gives that field the moments which the cell's unknowns call for.
    pub fn far_polynomials(&self, cuts: &CutMesh, e: &[Complex64]) -> Option<[Vec<Complex64>; 2]> {
        let Self { jump, sides, .. } = self;
        let is_hollow = jump.interface.curvature() < -FLAT;
        let shallow = (FADING[1] - sides.far_moments[0]) / (FADING[1] - FADING[0]);
        let share = if is_hollow { shallow.clamp(0.0, 1.0) } else { 1.0 };
        let others = product(sides.non_solutions.as_slice(), e);
        let solution = Vec::from_iter(e.iter().zip(others).map(|(e, other)| share * (e - other)));

        let [_, wanted] = sides.jump_moments(cuts, jump)?;
        let [given, _] = jump.moments(cuts, &sides.far_moments)?;
        let mut missing = product(wanted.as_slice(), e);
        add_product((-given).as_slice(), &solution, &mut missing);
        let [_, fit] = sides.fit(cuts, share * MENDING_RIDGE)?;
        let mut mended = e.to_vec();
        for (missing, sums) in missing.chunks(fit.nrows()).zip(mended.chunks_mut(fit.nrows())) {
            add_product(fit.as_slice(), missing, sums);
        }
        Some([mended, solution])
    }
}

/// For a square matrix, by columns.
fn product(matrix: &[Complex64], x: &[Complex64]) -> Vec<Complex64> {
    let mut y = zeros(x.len());
    add_product(matrix, x, &mut y);
    y
}
