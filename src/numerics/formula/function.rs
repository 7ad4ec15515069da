//! The functions that an expression may call.

use num_complex::Complex64;

/// A function of one or two arguments. Real arguments take the real route where it has a value:
/// it is quicker, and leaves no rounding error in the imaginary part.
#[derive(Debug)]
pub struct Function {
    pub name: &'static str,
    pub arguments: usize,
    real: fn(f64, f64) -> f64,
    complex: fn(Complex64) -> Complex64,
}

impl PartialEq for Function {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Function {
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
) -> Function {
    Function { name, arguments: 1, real, complex }
}

const fn binary(name: &'static str, real: fn(f64, f64) -> f64) -> Function {
    Function { name, arguments: 2, real, complex: undefined }
}

fn undefined(_: Complex64) -> Complex64 {
    f64::NAN.into()
}

fn sign(x: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x.signum() }
}

pub static FUNCTIONS: [Function; 30] = [
    unary("sqrt", |x, _| x.sqrt(), Complex64::sqrt),
    unary("cbrt", |x, _| x.cbrt(), Complex64::cbrt),
    unary("exp", |x, _| x.exp(), Complex64::exp),
    unary("log", |x, _| x.ln(), Complex64::ln),
    unary("log2", |x, _| x.log2(), Complex64::log2),
    unary("log10", |x, _| x.log10(), Complex64::log10),
    unary("sin", |x, _| x.sin(), Complex64::sin),
    unary("cos", |x, _| x.cos(), Complex64::cos),
    unary("tan", |x, _| x.tan(), Complex64::tan),
    unary("asin", |x, _| x.asin(), Complex64::asin),
    unary("acos", |x, _| x.acos(), Complex64::acos),
    unary("atan", |x, _| x.atan(), Complex64::atan),
    unary("sinh", |x, _| x.sinh(), Complex64::sinh),
    unary("cosh", |x, _| x.cosh(), Complex64::cosh),
    unary("tanh", |x, _| x.tanh(), Complex64::tanh),
    unary("sech", |x, _| x.cosh().recip(), |z| z.cosh().inv()),
    unary("abs", |x, _| x.abs(), |z| z.norm().into()),
    unary("arg", |x, _| 0f64.atan2(x + 0.0), |z| z.arg().into()),
    unary("real", |x, _| x, |z| z.re.into()),
    unary("imag", |x, _| 0.0 * x, |z| z.im.into()),
    unary("conj", |x, _| x, |z| z.conj()),
    unary("sign", |x, _| sign(x), undefined),
    unary("step", |x, _| (1.0 + sign(x)) / 2.0, undefined),
    unary("floor", |x, _| x.floor(), undefined),
    unary("ceil", |x, _| x.ceil(), undefined),
    unary("erf", |x, _| libm::erf(x), undefined),
    binary("atan2", f64::atan2),
    binary("hypot", f64::hypot),
    // Unlike `f64::min`, these do not hide an undefined argument.
    binary("min", |a, b| if a < b || a.is_nan() { a } else { b }),
    binary("max", |a, b| if a > b || a.is_nan() { a } else { b }),
];
