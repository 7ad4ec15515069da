//! The fundamental solution Φ = cₙΦ₀ + Φ_*, split as in the paper's equation (135), and the other
//! radial functions that are integrated. Φ₀ is log r in the plane, and 1/r in space.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::hankel::hankel;

const EULER_GAMMA: f64 = 0.577_215_664_901_532_9;

#[derive(Clone, Copy, Debug)]
pub struct Helmholtz {
    pub dimension: usize,
    pub wavenumber: f64,
}

impl Helmholtz {
    /// Φ at distance r.
    pub fn at(&self, r: f64) -> Complex64 {
        let x = self.wavenumber * r;
        if self.dimension == 2 {
            Complex64::new(0.0, 0.25) * hankel::<1>(x)[0]
        } else {
            Complex64::cis(x) / (4.0 * PI * r)
        }
    }

    /// The cₙ of the paper's equation (136).
    pub fn singular_factor(&self) -> f64 {
        if self.dimension == 2 { -0.5 / PI } else { 0.25 / PI }
    }

    /// Φ_* = Φ − cₙΦ₀ at distance r, the paper's equation (137).
    pub fn smooth_part(&self, r: f64) -> Complex64 {
        let k = self.wavenumber;
        match self.dimension {
            2 if k * r < 1e-8 => Complex64::new(-((k / 2.0).ln() + EULER_GAMMA) / (2.0 * PI), 0.25),
            2 => self.at(r) - self.singular_factor() * r.ln(),
            _ if k * r < 1e-16 => Complex64::new(0.0, k / (4.0 * PI)),
            // e^{ikr} − 1, without cancellation.
            _ => {
                Complex64::new(0.0, 2.0 * (k * r / 2.0).sin()) * Complex64::cis(k * r / 2.0)
                    / (4.0 * PI * r)
            }
        }
    }

    /// Φ, except that within `radius` its singular part is the potential of a uniform disc or ball.
    pub fn spread_over(&self, radius: f64, r: f64) -> Complex64 {
        if r >= radius {
            return self.at(r);
        }
        let square = (r / radius).powi(2);
        let singular = if self.dimension == 2 {
            radius.ln() + (square - 1.0) / 2.0
        } else {
            (3.0 - square) / (2.0 * radius)
        };
        self.smooth_part(r) + self.singular_factor() * singular
    }

    /// |c| k², which takes an integral of the contrast to a far field.
    pub fn coupling(&self) -> f64 {
        self.far_field_factor().norm() * self.wavenumber.powi(2)
    }

    /// The c of the far field F(x̂) = c ∫ e^{−ik x̂·y} (density) dy.
    pub fn far_field_factor(&self) -> Complex64 {
        match self.dimension {
            2 => Complex64::from_polar((8.0 * PI * self.wavenumber).sqrt().recip(), PI / 4.0),
            _ => (0.25 / PI).into(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Kernel {
    /// Φ
    Fundamental(Helmholtz),
    /// Φ_*
    Smooth(Helmholtz),
    /// r^−s, or log r if s is 0.
    Power(i32),
    /// A function whose Hessian, less its trace, is ∇∇Φ₀ (1 + i log r). Only that Hessian is used.
    Dipole { dimension: usize },
}

impl Kernel {
    /// Whether it solves the Helmholtz equation away from the origin, for [`Self::wavenumber`].
    pub fn solves_helmholtz(&self, dimension: usize) -> bool {
        match *self {
            Self::Fundamental(_) => true,
            Self::Smooth(_) | Self::Dipole { .. } => false,
            Self::Power(s) => s + 2 == dimension as i32,
        }
    }

    pub fn wavenumber(&self) -> f64 {
        match self {
            Self::Fundamental(phi) | Self::Smooth(phi) => phi.wavenumber,
            Self::Power(_) | Self::Dipole { .. } => 0.0,
        }
    }

    pub fn at(&self, r: f64) -> Complex64 {
        match *self {
            Self::Fundamental(phi) => phi.at(r),
            Self::Smooth(phi) => phi.smooth_part(r),
            Self::Power(0) => r.ln().into(),
            Self::Power(s) => r.powi(-s).into(),
            Self::Dipole { .. } => Complex64::ZERO,
        }
    }

    /// Fills `terms` with r^{2j} (d / r dr)^j of the kernel, for j = 0, 1, …
    pub fn radial_derivatives(&self, r: f64, terms: &mut [Complex64]) {
        match *self {
            _ if terms.len() == 1 => terms[0] = self.at(r),
            Self::Fundamental(phi) => {
                let x = phi.wavenumber * r;
                (terms[0], terms[1]) = if phi.dimension == 2 {
                    let [h0, h1] = hankel(x).map(|h| Complex64::new(0.0, 0.25) * h);
                    (h0, -x * h1)
                } else {
                    let value = phi.at(r);
                    (value, Complex64::new(-1.0, x) * value)
                };
                for j in 1..terms.len() - 1 {
                    terms[j + 1] =
                        -((2 * j + phi.dimension - 2) as f64) * terms[j] - x * x * terms[j - 1];
                }
            }
            Self::Smooth(phi) => {
                Self::Fundamental(phi).radial_derivatives(r, terms);
                let singular = power_derivatives(phi.dimension as i32 - 2, r);
                let factor = phi.singular_factor();
                terms.iter_mut().zip(singular).for_each(|(term, part)| *term -= factor * part);
            }
            Self::Dipole { dimension } => dipole_derivatives(dimension, r, terms),
            Self::Power(s) => {
                terms.iter_mut().zip(power_derivatives(s, r)).for_each(|(to, x)| *to = x.into());
            }
        }
    }
}

/// The radial derivatives of `Kernel::Power(s)`.
fn power_derivatives(s: i32, r: f64) -> impl Iterator<Item = f64> {
    (0..).scan(Kernel::Power(s).at(r).re, move |term, j| {
        let next = if s + j == 0 { 1.0 } else { -f64::from(s + 2 * j) * *term };
        Some(std::mem::replace(term, next))
    })
}

/// The length of the unit circle, or the area of the unit sphere.
pub fn sphere_area(dimension: usize) -> f64 {
    2.0 * (dimension - 1) as f64 * PI
}

/// The radius of the disc or ball of this volume.
pub fn equivalent_radius(dimension: usize, volume: f64) -> f64 {
    libm::pow(dimension as f64 * volume / sphere_area(dimension), 1.0 / dimension as f64)
}

/// The radial derivatives of `Kernel::Dipole`, each of the form (α + β log r) r^{2−n}. The first
/// two do not enter a traceless Hessian, and are left as 0.
fn dipole_derivatives(dimension: usize, r: f64, terms: &mut [Complex64]) {
    let mut alpha = Complex64::from(dimension as f64 / sphere_area(dimension));
    let mut beta = Complex64::I * alpha;
    terms.fill(Complex64::ZERO);
    for (j, term) in terms.iter_mut().enumerate().skip(2) {
        *term = (alpha + beta * r.ln()) * r.powi(2 - dimension as i32);
        let power = (dimension + 2 * j - 2) as f64;
        alpha = beta - power * alpha;
        beta *= -power;
    }
}
