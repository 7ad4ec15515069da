//! The contrast matrix of a vector on a cell that a boundary cuts.
//!
//! Write [f] for the matrix of multiplication by f on the cell, and ε = 1 + C. The normal component
//! jumps at the boundary while its product with ε does not, so it takes the harmonic mean. With N
//! for the mean of n nᵀ, this is the laminate rule:
//!
//! Mᵢⱼ = δᵢⱼ [C] − Nᵢⱼ Δ, where Δ = [ε] − [1/ε]⁻¹.
//!
//! It takes the part of the density that the polynomials miss to vary only along n. But that part
//! also jumps at the cell's faces, so a share s of it varies along the axes. To first order in s
//! the remedy is to add s times the off-diagonal part of N, in the axes of the grid, weighted by
//! how large that density is across and along the boundary. On discs and balls this leaves a third
//! to a fifth of the plain rule's error.

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::numerics::geometry::Matrix;

/// s √(p + 1), in the plane and in space. It is fitted to discs and balls at degrees 1 to 3.
const ALONG_AXES: [f64; 2] = [0.25, 0.37];
/// The first order gives the tangential weight the power 1 of ε. This fits better when ε is large.
const TANGENTIAL_POWER: f64 = 0.75;
/// Below this ε the remedy fades out, since it could turn the harmonic mean negative.
const SMALL_PERMITTIVITY: f64 = 1.0 / 3.0;

/// Between the components i and j, the matrix δᵢⱼ `mean` − `weights`ᵢⱼ `excess`.
#[derive(Debug)]
pub struct Laminate {
    pub mean: Vec<Complex64>,
    pub excess: Vec<Complex64>,
    pub weights: Matrix,
    /// N
    pub normals: Matrix,
    /// The part of C's mean square that the polynomials miss. It is near 1 for a speck.
    pub missed: f64,
}

/// What the rule needs to know of a cell.
pub struct Mixture<'a> {
    pub dimension: usize,
    pub degree: usize,
    /// The axes of the grid, as columns.
    pub frame: &'a Matrix,
    pub normals: Matrix,
    /// [C]
    pub mean: DMatrix<Complex64>,
    /// [C/ε]
    pub screened: DMatrix<Complex64>,
    /// The mean square of what the polynomials miss of C.
    pub unresolved: f64,
    /// The least real part of C.
    pub least: f64,
}

impl Mixture<'_> {
    /// With its matrices times `factor`.
    pub fn laminate(&self, factor: f64) -> Laminate {
        // With B = [C/ε] = I − [1/ε], the harmonic mean less I is (I − B)⁻¹ B, which keeps the
        // digits of a weak contrast. Where ε = 0 there is none, and the plain mean stands in.
        let identity = DMatrix::identity(self.mean.nrows(), self.mean.ncols());
        let harmonic = (identity - &self.screened).lu().solve(&self.screened);
        let harmonic = harmonic.filter(|mean| mean.iter().all(|x| x.is_finite()));
        let excess = &self.mean - harmonic.as_ref().unwrap_or(&self.mean);
        let excess = (&excess + excess.transpose()).unscale(2.0);
        let entries = |matrix: &DMatrix<Complex64>| matrix.iter().map(|x| factor * x).collect();
        let kept = self.mean.column(0).norm_squared();
        Laminate {
            weights: self.normals + self.remedy(excess[0].norm()),
            mean: entries(&self.mean),
            excess: entries(&excess),
            normals: self.normals,
            missed: self.unresolved / (self.unresolved + kept).max(f64::MIN_POSITIVE),
        }
    }

    fn remedy(&self, excess: f64) -> Matrix {
        if excess == 0.0 {
            return Matrix::zeros();
        }
        let on_grid = self.frame.tr_mul(&self.normals) * self.frame;
        let tilt = self.frame
            * (on_grid - Matrix::from_diagonal(&on_grid.diagonal()))
            * self.frame.transpose();
        // The missed density has the mean square ε Δ along the boundary and Δ/ε across it, for
        // this ε between those of the materials.
        let between = (self.unresolved / excess).max(1.0);
        let [along, across] = [TANGENTIAL_POWER, -1.0].map(|power| between.powf(power / 2.0));
        let stretch = along * Matrix::identity() + (across - along) * self.normals;
        let share = ALONG_AXES[self.dimension - 2] / ((self.degree + 1) as f64).sqrt();
        let fade = ((1.0 + self.least) / SMALL_PERMITTIVITY).clamp(0.0, 1.0);
        share * fade * stretch * tilt * stretch
    }
}
