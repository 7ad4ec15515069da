//! The functions that an expression may call.
//!
//! They come from the `libm` crate, whose results, unlike the system's, are the same on every machine.

use std::f64::consts::{LN_2, LN_10};

use num_complex::Complex64;

use super::complex;

/// A function of one or two arguments. Real arguments take the real route where it has a value:
/// it is quicker, and leaves no rounding error in the imaginary part.
#[derive(Debug)]
pub struct Builtin {
    pub name: &'static str,
    pub arguments: usize,
    real: fn(f64, f64) -> f64,
    complex: fn(Complex64) -> Complex64,
}

impl PartialEq for Builtin {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Builtin {
    pub fn named(name: &str) -> Option<&'static Self> {
        let name = match name {
            "ln" => "log",
            "arcsin" => "asin",
            "arccos" => "acos",
            "arctan" => "atan",
            "arctan2" => "atan2",
            "heaviside" => "step",
            "re" => "real",
            name => name,
        };
        FUNCTIONS.iter().find(|function| function.name == name)
    }

    pub fn apply(&self, first: Complex64, second: Complex64) -> Complex64 {
        if first.im == 0.0 && second.im == 0.0 {
            let value = (self.real)(first.re, second.re);
            if !value.is_nan() {
                return value.into();
            }
        }
        // An imaginary part of −0 would choose the far side of a branch cut.
        (self.complex)(Complex64::new(first.re, first.im + 0.0))
    }
}

const fn unary(
    name: &'static str,
    real: fn(f64, f64) -> f64,
    complex: fn(Complex64) -> Complex64,
) -> Builtin {
    Builtin { name, arguments: 1, real, complex }
}

const fn binary(name: &'static str, real: fn(f64, f64) -> f64) -> Builtin {
    Builtin { name, arguments: 2, real, complex: undefined }
}

fn undefined(_: Complex64) -> Complex64 {
    f64::NAN.into()
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

pub static FUNCTIONS: [Builtin; 30] = [
    unary("sqrt", |x, _| x.sqrt(), complex::sqrt),
    unary("cbrt", |x, _| libm::cbrt(x), complex::cbrt),
    unary("exp", |x, _| libm::exp(x), complex::exp),
    unary("log", |x, _| libm::log(x), complex::log),
    unary("log2", |x, _| libm::log2(x), |z| complex::log(z) / LN_2),
    unary("log10", |x, _| libm::log10(x), |z| complex::log(z) / LN_10),
    unary("sin", |x, _| libm::sin(x), complex::sin),
    unary("cos", |x, _| libm::cos(x), complex::cos),
    unary("tan", |x, _| libm::tan(x), complex::tan),
    unary("asin", |x, _| libm::asin(x), complex::asin),
    unary("acos", |x, _| libm::acos(x), complex::acos),
    unary("atan", |x, _| libm::atan(x), complex::atan),
    unary("sinh", |x, _| libm::sinh(x), complex::sinh),
    unary("cosh", |x, _| libm::cosh(x), complex::cosh),
    unary("tanh", |x, _| libm::tanh(x), complex::tanh),
    unary("sech", |x, _| libm::cosh(x).recip(), complex::sech),
    unary("abs", |x, _| x.abs(), |z| complex::abs(z).into()),
    unary("arg", |x, _| libm::atan2(0.0, x + 0.0), |z| complex::arg(z).into()),
    unary("real", |x, _| x, |z| z.re.into()),
    unary("imag", |x, _| 0.0 * x, |z| z.im.into()),
    unary("conj", |x, _| x, |z| z.conj()),
    unary("sign", |x, _| sign(x), undefined),
    unary("step", |x, _| (1.0 + sign(x)) / 2.0, undefined),
    unary("floor", |x, _| x.floor(), undefined),
    unary("ceil", |x, _| x.ceil(), undefined),
    unary("erf", |x, _| libm::erf(x), undefined),
    binary("atan2", libm::atan2),
    binary("hypot", libm::hypot),
    // Unlike `f64::min`, these do not hide an undefined argument.
    binary("min", |a, b| if a < b || a.is_nan() { a } else { b }),
    binary("max", |a, b| if a > b || a.is_nan() { a } else { b }),
];
