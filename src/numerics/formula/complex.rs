//! Complex functions that give the same bits on every machine.
//!
//! A constant such as "exp(i)" ends up in a cache key. The standard library and `num-complex` call
//! the system's mathematical library, whose last digit depends on its version and on the processor,
//! so these use the `libm` crate. The formulas and branch cuts are the principal ones of Abramowitz
//! and Stegun, chapter 4.

use std::f64::consts::FRAC_PI_6;

use num_complex::Complex64;

const I: Complex64 = Complex64::I;

fn from_polar(radius: f64, angle: f64) -> Complex64 {
    let (sin, cos) = libm::sincos(angle);
    Complex64::new(radius * cos, radius * sin)
}

pub fn abs(z: Complex64) -> f64 {
    libm::hypot(z.re, z.im)
}

pub fn arg(z: Complex64) -> f64 {
    libm::atan2(z.im, z.re)
}

pub fn exp(z: Complex64) -> Complex64 {
    // The modulus is 0, so the angle does not matter, even if it is undefined.
    if z.re == f64::NEG_INFINITY { Complex64::ZERO } else { from_polar(libm::exp(z.re), z.im) }
}

pub fn log(z: Complex64) -> Complex64 {
    Complex64::new(libm::log(abs(z)), arg(z))
}

pub fn pow(base: Complex64, exponent: Complex64) -> Complex64 {
    exp(exponent * log(base))
}

/// On an axis, the parts that should vanish or agree do so exactly.
pub fn sqrt(z: Complex64) -> Complex64 {
    if z.im == 0.0 && z.re.is_sign_positive() {
        Complex64::new(z.re.sqrt(), z.im)
    } else if z.im == 0.0 {
        Complex64::new(0.0, (-z.re).sqrt().copysign(z.im))
    } else if z.re == 0.0 {
        let part = (z.im.abs() / 2.0).sqrt();
        Complex64::new(part, part.copysign(z.im))
    } else {
        from_polar(abs(z).sqrt(), arg(z) / 2.0)
    }
}

pub fn cbrt(z: Complex64) -> Complex64 {
    let angle = if z.re == 0.0 { FRAC_PI_6.copysign(z.im) } else { arg(z) / 3.0 };
    from_polar(libm::cbrt(abs(z)), angle)
}

pub fn sinh(z: Complex64) -> Complex64 {
    let (sin, cos) = libm::sincos(z.im);
    Complex64::new(libm::sinh(z.re) * cos, libm::cosh(z.re) * sin)
}

pub fn cosh(z: Complex64) -> Complex64 {
    let (sin, cos) = libm::sincos(z.im);
    Complex64::new(libm::cosh(z.re) * cos, libm::sinh(z.re) * sin)
}

pub fn tanh(z: Complex64) -> Complex64 {
    let (sin, cos) = libm::sincos(2.0 * z.im);
    let cosh = libm::cosh(2.0 * z.re);
    // The quotient would be ∞/∞, where its limit of ±1 is exact.
    if cosh.is_infinite() && z.im.is_finite() {
        return z.re.signum().into();
    }
    Complex64::new(libm::sinh(2.0 * z.re), sin) / (cosh + cos)
}

pub fn sech(z: Complex64) -> Complex64 {
    let value = cosh(z).inv();
    // Where cosh overflows, 2e^{∓z} is exact.
    if value.is_nan() && z.re.abs() > 1.0 { 2.0 * exp(-z.re.signum() * z) } else { value }
}

/// iz, without the products by zero that would make an infinity undefined.
fn times_i(z: Complex64) -> Complex64 {
    Complex64::new(-z.im, z.re)
}

pub fn sin(z: Complex64) -> Complex64 {
    -times_i(sinh(times_i(z)))
}

pub fn cos(z: Complex64) -> Complex64 {
    cosh(times_i(z))
}

pub fn tan(z: Complex64) -> Complex64 {
    -times_i(tanh(times_i(z)))
}

pub fn asin(z: Complex64) -> Complex64 {
    -I * log_of_sum(sqrt(Complex64::ONE - z * z), I * z)
}

pub fn acos(z: Complex64) -> Complex64 {
    -I * log_of_sum(z, I * sqrt(Complex64::ONE - z * z))
}

/// log(a + b) where a² − b² = 1. For a large z the sum may cancel, but a − b then does not.
fn log_of_sum(a: Complex64, b: Complex64) -> Complex64 {
    if abs(a - b) > 100.0 { -log(a - b) } else { log(a + b) }
}

pub fn atan(z: Complex64) -> Complex64 {
    (log(Complex64::ONE + I * z) - log(Complex64::ONE - I * z)) / (2.0 * I)
}
