//! The kinds of wave. Each is a Lippmann–Schwinger equation, w − k² G(C w) = wⁱ, for a field w of a
//! few components.
//!
//! G is a matrix of derivatives of the fundamental solution Φ, and the contrast C is diagonal.
//! Derivatives are written with D = ∇/(ik), so a polynomial in D (a `Symbol`) has no unit. The rest
//! of the solver knows a kind of wave only through [`Physics`].

mod light;
mod scalar;
mod sound;

use num_complex::Complex64;
use serde::Serialize;

use crate::numerics::error::Error;
use crate::numerics::geometry::Vector;
use crate::numerics::integration::{Components, KernelMatrix, Symbol};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub enum Waves {
    /// Sound at equal density, or light in the plane that is polarised along the axis.
    #[default]
    Scalar,
    /// Sound with a density contrast.
    Sound,
    /// Light in space, or in the plane and polarised in it.
    Light,
}

/// The electric field of a plane wave in space. It has length 1, and is across the direction.
pub type Polarisation = [Complex64; 3];

/// What the scatterer is made of at one point.
#[derive(Clone, Copy, Debug)]
pub struct Medium {
    /// The m of k²(1 + m), the squared wavenumber.
    pub contrast: Complex64,
    /// ϱ, the density over that outside.
    pub density: f64,
}

pub trait Physics: Sync {
    fn components(&self, dimension: usize) -> Components;

    /// The names of the components of w, or none if it has only one.
    fn component_names(&self, dimension: usize) -> Vec<String>;

    /// An entry of G, as a symbol applied to Φ.
    fn kernel(&self, row: usize, column: usize) -> Symbol;

    /// An entry of the diagonal of C.
    fn contrast(&self, component: usize, medium: Medium) -> Complex64;

    /// Whether C depends on the density as well as on the contrast.
    fn has_density(&self) -> bool {
        false
    }

    /// The components of a plane wave of unit intensity, at the origin.
    fn plane_wave(
        &self,
        dimension: usize,
        direction: &Vector,
        polarisation: Option<&Polarisation>,
    ) -> Result<Vec<Complex64>, Error>;

    /// How the reported values (u, H_z or E) are read from w: a row for each value, with a symbol
    /// for each component of w.
    fn readings(&self, dimension: usize) -> Vec<Vec<Symbol>>;
}

/// Such as `E_x` and `E_y`.
fn vector_names(vector: &str, dimension: usize) -> Vec<String> {
    ["x", "y", "z"][..dimension].iter().map(|axis| format!("{vector}_{axis}")).collect()
}

impl Waves {
    pub fn physics(self) -> &'static dyn Physics {
        match self {
            Self::Scalar => &scalar::Scalar,
            Self::Sound => &sound::Sound,
            Self::Light => &light::Light,
        }
    }

    /// Whether w has a vector part, on which G takes second derivatives of Φ. The field is then
    /// singular at edges, and its integrals need exact quadrature and the boundary's normals.
    pub fn is_strongly_singular(self) -> bool {
        self.physics().components(3).vector > 0
    }

    /// Whether w is a vector across the direction of travel, so that a wave has a polarisation.
    pub fn is_transverse(self) -> bool {
        self.physics().components(3).scalars == 0
    }

    pub fn has_density(self) -> bool {
        self.physics().has_density()
    }

    /// The number of components of w.
    pub fn components(self, dimension: usize) -> usize {
        self.physics().components(dimension).count()
    }

    /// The number of values that are reported of a field at one point.
    pub fn reported(self, dimension: usize) -> usize {
        self.physics().readings(dimension).len()
    }

    pub fn kernel(self, dimension: usize) -> KernelMatrix {
        let physics = self.physics();
        KernelMatrix::new(physics.components(dimension), &|row, column| physics.kernel(row, column))
    }

    /// The most derivatives of Φ in a reported value.
    pub fn reported_derivatives(self, dimension: usize) -> usize {
        self.reported_kernel(dimension).iter().flatten().map(Symbol::order).max().unwrap_or(0)
    }

    /// The readings of G: each reported value is the sum of its row's symbols, applied to the
    /// potentials ∫ Φ(x, y) density(y) dy of the density's components.
    pub fn reported_kernel(self, dimension: usize) -> Vec<Vec<Symbol>> {
        let physics = self.physics();
        let entry = |reading: &[Symbol], column: usize| {
            let terms = reading.iter().enumerate();
            terms.map(|(row, symbol)| symbol.clone() * physics.kernel(row, column)).sum()
        };
        let row = |reading: &Vec<Symbol>| (0..reading.len()).map(|c| entry(reading, c)).collect();
        physics.readings(dimension).iter().map(row).collect()
    }
}
