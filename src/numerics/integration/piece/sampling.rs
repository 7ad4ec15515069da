//! What is to be integrated on a mesh, and how well.

use crate::numerics::integration::polynomial::HIGHEST_ORDER;

/// The relative error allowed when a preconditioner's polynomials approximate a wave on a piece.
const BAND_ERROR: f64 = 0.03;
/// Pairs that do not touch have come apart once their pieces have shrunk by this factor.
const SEPARATING_SHRINKAGE: f64 = 1e-4;

/// How accurate integrals must be. An error in the kernel at distance r changes k²G by about
/// (kr)² times as much, so near and tiny pairs may be far rougher than distant ones.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub tolerance: f64,
    /// The k of that estimate; `None` if all scales count alike.
    pub wavenumber: Option<f64>,
    /// The most derivatives of Φ in the kernel. Where kr < 1, each removes one factor kr.
    pub derivatives: usize,
    /// The relative error that is allowed at any distance. It is 0, except in pictures.
    pub least: f64,
}

impl Precision {
    /// The same relative error at every distance.
    pub fn at_all_scales(tolerance: f64) -> Self {
        Self { tolerance, wavenumber: None, derivatives: 0, least: 0.0 }
    }

    /// The relative error allowed in the kernel at this distance.
    pub fn at(&self, distance: f64) -> f64 {
        let weight = |phase: f64| phase.powi(2).max(phase.powi(2 - self.derivatives as i32));
        let allowed =
            self.wavenumber.map_or(self.tolerance, |k| self.tolerance / weight(k * distance));
        allowed.max(self.least)
    }

    /// The size below which a piece may be taken as a point, in a mesh with elements of this size.
    pub fn negligible_size(&self, element: f64) -> f64 {
        // Where every scale counts, the caller's pairs come apart long before this.
        let k = self.wavenumber.unwrap_or(1.0 / element);
        match self.derivatives {
            0 => (self.tolerance.sqrt() / k).min(0.01 * element),
            1 => self.tolerance * element.min(1.0 / k),
            // Touching pairs end in a closed form, and the others then need room to come apart.
            _ => SEPARATING_SHRINKAGE * self.tolerance * element.min(1.0 / k),
        }
    }

    /// The order at which series are cut off. A higher one reaches nearer pairs, but costs more
    /// than splitting them unless many digits are wanted. It must also resolve the wave across
    /// pieces of this width. The coefficients are empirical.
    pub fn highest_order(&self, dimension: usize, width: f64) -> usize {
        let digits = -self.tolerance.log10();
        let phase = self.wavenumber.unwrap_or(0.0) * width;
        let near = if dimension == 2 { 10.0 + 1.5 * digits } else { 6.0 + digits };
        // Each splitting is dearer for a kernel with derivatives, which has many parts.
        let near = near + self.derivatives as f64;
        let order = near.max(4.0 + digits + 2.2 * phase) as usize;
        // Rounding up to an even order halves the number of tables of moments that are kept.
        order.min(HIGHEST_ORDER[dimension - 2]).next_multiple_of(2)
    }
}

/// The functions on a mesh, and the measure that integrates them.
#[derive(Clone, Copy, Debug)]
pub struct Sampling {
    /// Pieces no wider than this are elements, or parts of elements.
    pub width: f64,
    pub degree: usize,
    /// The width of the barycentre rule, the paper's equation (122); `None` for exact integration.
    pub nodes: Option<f64>,
    /// If set, wider pieces carry polynomials too, projected onto their elements' functions.
    pub band: Option<Band>,
}

impl Sampling {
    pub fn exact(width: f64, degree: usize) -> Self {
        Self { width, degree, nodes: None, band: None }
    }

    pub fn barycentres(width: f64, nodes: f64) -> Self {
        Self { width, degree: 0, nodes: Some(nodes), band: None }
    }
}

/// Waves up to a wavenumber, on pieces up to a width.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub wavenumber: f64,
    pub width: f64,
}

impl Band {
    const HIGHEST_DEGREE: usize = 12;

    /// The degree that follows these waves, to a few per cent, on a ball of this radius.
    pub fn degree(&self, radius: f64) -> usize {
        let phase = self.wavenumber * radius;
        let is_enough = |&degree: &usize| libm::jn(degree as i32 + 1, phase) < BAND_ERROR;
        (phase as usize..Self::HIGHEST_DEGREE).find(is_enough).unwrap_or(Self::HIGHEST_DEGREE)
    }
}
