//! Bounds on a formula over a box, by interval arithmetic (Moore, *Interval Analysis*, 1966).
//!
//! Samples can miss a narrow bump, or the sliver beside a jump. An enclosure cannot. Beside the
//! range of values it carries the height of whatever is not smooth on the scale of the box. That is
//! 0 if every function's argument moves only a little, and stays clear of jumps, kinks and poles.

use std::f64::consts::PI;
use std::ops::{Add, Mul};

use num_complex::Complex64;

use super::expression::Expression;
use super::function::Builtin;
use super::interval::{Interval, times};

/// How far the argument of exp or sin may move, for a polynomial of degree 10 to follow to 1e-8.
const SMOOTH_EXPONENT: f64 = 3.0;
/// Whole powers up to this are smooth on any box.
const LOW_POWER: f64 = 4.0;
/// A smooth function's steepest slope on a box, over its mean slope.
const STEEPEST: f64 = 4.0;

#[derive(Clone, Copy, Debug)]
pub struct Enclosure {
    re: Interval,
    im: Interval,
    /// The height of any feature that a polynomial may fail to follow.
    pub rough: f64,
}

impl Enclosure {
    const UNKNOWN: Self = Self { re: Interval::WHOLE, im: Interval::WHOLE, rough: f64::INFINITY };

    pub(super) fn of(node: &Expression, variables: &[Interval]) -> Self {
        let of = |node: &Expression| Self::of(node, variables);
        match node {
            Expression::Number(value) => Self::constant(*value),
            Expression::Variable(index) => {
                Self::real(*variables.get(*index).unwrap_or(&Interval::ZERO))
            }
            Expression::Sum { constant, terms } => {
                terms.iter().map(of).fold(Self::constant(*constant), Add::add)
            }
            Expression::Product { coefficient, above, below } => {
                let factors = above.iter().map(of).chain(below.iter().map(|n| of(n).reciprocal()));
                factors.fold(Self::constant(*coefficient), Mul::mul)
            }
            Expression::Power(pair) => match pair[1].constant() {
                Some(exponent) if exponent.im == 0.0 => of(&pair[0]).power(exponent.re),
                _ => (of(&pair[1]) * of(&pair[0]).log()).exp(),
            },
            Expression::Call(function, arguments) => match arguments.as_slice() {
                [first, second] => of(first).binary(of(second), function),
                arguments => of(&arguments[0]).unary(function),
            },
        }
        .or_unknown()
    }

    /// A bound on the difference between any two values on the box.
    pub fn width(&self) -> f64 {
        self.re.width() + self.im.width()
    }

    /// A bound on the modulus of any value on the box.
    pub fn bound(&self) -> f64 {
        self.re.abs().high.hypot(self.im.abs().high)
    }

    /// Whether the real part may be 0 on the box.
    pub fn may_vanish(&self) -> bool {
        self.re.holds(0.0)
    }

    fn constant(value: Complex64) -> Self {
        Self { re: Interval::point(value.re), im: Interval::point(value.im), rough: 0.0 }
    }

    fn real(re: Interval) -> Self {
        Self { re, im: Interval::ZERO, rough: 0.0 }
    }

    fn or_unknown(self) -> Self {
        if (self.width() + self.rough).is_nan() { Self::UNKNOWN } else { self }
    }

    fn is_real(&self) -> bool {
        self.im == Interval::ZERO
    }

    fn modulus(&self) -> Interval {
        if self.is_real() {
            return self.re.abs();
        }
        (self.re.square() + self.im.square()).monotone(f64::sqrt)
    }

    /// Whether the values are further from 0 than from each other, as a pole or branch point needs.
    fn avoids_zero(&self) -> bool {
        self.width() <= self.modulus().low
    }

    /// The enclosure of a function of `self` whose values lie in `re` and `im`. If it is not smooth
    /// there, its whole range is rough. Otherwise it inherits its argument's rough share.
    fn mapped(&self, re: Interval, im: Interval, is_smooth: bool) -> Self {
        let share = if !is_smooth {
            1.0
        } else if self.rough > 0.0 {
            (STEEPEST * self.rough / self.width()).min(1.0)
        } else {
            0.0
        };
        Self { re, im, rough: times(share, re.width() + im.width()) }
    }

    fn mapped_real(&self, re: Interval, is_smooth: bool) -> Self {
        self.mapped(re, Interval::ZERO, is_smooth)
    }

    fn reciprocal(self) -> Self {
        if self.is_real() {
            return self.mapped_real(self.re.reciprocal(), self.avoids_zero());
        }
        let scale = self.modulus().square().reciprocal();
        self.mapped(self.re * scale, -self.im * scale, self.avoids_zero())
    }

    fn exp(self) -> Self {
        let modulus = self.re.monotone(f64::exp);
        let is_smooth = self.width() <= SMOOTH_EXPONENT;
        if self.is_real() {
            return self.mapped_real(modulus, is_smooth);
        }
        self.mapped(modulus * self.im.cos(), modulus * self.im.sin(), is_smooth)
    }

    /// The range of the argument, and whether that is smooth: it jumps across the negative axis.
    fn angle(&self) -> (Interval, bool) {
        if self.is_real() && !self.re.holds(0.0) {
            return (Interval::point(if self.re.low > 0.0 { 0.0 } else { PI }), true);
        } else if self.im.holds(0.0) && self.re.low <= 0.0 {
            return (Interval::around(0.0, PI), false);
        }
        (Interval::hull(self.corners().map(Complex64::arg)), self.avoids_zero())
    }

    fn corners(&self) -> [Complex64; 4] {
        let Self { re, im, .. } = self;
        [(re.low, im.low), (re.low, im.high), (re.high, im.low), (re.high, im.high)]
            .map(|(re, im)| Complex64::new(re, im))
    }

    fn log(self) -> Self {
        let (angle, is_smooth) = self.angle();
        self.mapped(self.modulus().monotone(f64::ln), angle, is_smooth && self.avoids_zero())
    }

    fn power(self, exponent: f64) -> Self {
        if exponent < 0.0 {
            return self.power(-exponent).reciprocal();
        }
        let is_whole = exponent.fract() == 0.0;
        let is_low = is_whole && exponent <= LOW_POWER;
        let raised = |x: f64| if exponent == 2.0 { x * x } else { x.powf(exponent) };
        if self.is_real() && (is_whole || self.re.low >= 0.0) {
            let base = if exponent % 2.0 == 0.0 { self.re.abs() } else { self.re };
            let is_gentle = self.avoids_zero()
                && exponent * self.width() <= SMOOTH_EXPONENT * self.modulus().high;
            self.mapped_real(base.monotone(raised), is_low || is_gentle)
        } else if is_low {
            (0..exponent as u32).fold(Self::constant(Complex64::ONE), |product, _| product * self)
        } else if self.modulus().low > 0.0 {
            (Self::constant(exponent.into()) * self.log()).exp()
        } else {
            let disc = Interval::around(0.0, raised(self.modulus().high));
            self.mapped(disc, disc, false)
        }
    }

    fn unary(self, function: &Builtin) -> Self {
        let Self { re, im, .. } = self;
        let value = |x: f64| function.apply(x.into(), Complex64::ZERO).re;
        let moves_by = |most: f64| self.width() <= most;
        let scaled = |factor: f64| Self::constant(factor.into()) * self.log();
        match function.name {
            "exp" => self.exp(),
            "sqrt" => self.power(0.5),
            "log" => self.log(),
            "log2" => scaled(std::f64::consts::LOG2_E),
            "log10" => scaled(std::f64::consts::LOG10_E),
            "real" => Self { im: Interval::ZERO, ..self },
            "imag" => Self { re: im, im: Interval::ZERO, ..self },
            "conj" => Self { im: -im, ..self },
            "arg" => self.mapped_real(self.angle().0, self.angle().1),
            "abs" if self.is_real() => self.mapped_real(re.abs(), re.low >= 0.0 || re.high <= 0.0),
            "abs" => self.mapped_real(self.modulus(), self.avoids_zero()),
            _ if !self.is_real() => self.sampled(function),
            "sin" => self.mapped_real(re.sin(), moves_by(SMOOTH_EXPONENT)),
            "cos" => self.mapped_real(re.cos(), moves_by(SMOOTH_EXPONENT)),
            "tan" if re.cos().holds(0.0) => Self::UNKNOWN,
            "tan" => self.mapped_real(re.monotone(value), moves_by(re.cos().abs().low)),
            "sinh" => self.mapped_real(re.monotone(value), moves_by(SMOOTH_EXPONENT)),
            "cosh" => self.mapped_real(re.abs().monotone(value), moves_by(SMOOTH_EXPONENT)),
            // These have poles at a distance of about 1 from the real line, or grow as fast there.
            "sech" => self.mapped_real(re.abs().monotone(value), moves_by(1.0)),
            "tanh" | "erf" => self.mapped_real(re.monotone(value), moves_by(1.0)),
            "atan" => self.mapped_real(re.monotone(value), moves_by(re.abs().low.max(0.7))),
            "cbrt" => self.mapped_real(re.monotone(value), self.avoids_zero()),
            "asin" | "acos" if re.abs().high <= 1.0 => {
                self.mapped_real(re.monotone(value), moves_by(1.0 - re.abs().high))
            }
            "sign" | "step" | "floor" | "ceil" => self.mapped_real(re.monotone(value), false),
            // An unknown range only makes the caller subdivide, so it is safe.
            _ => Self::UNKNOWN,
        }
    }

    /// An analytic function of a complex argument. On a small box its corners show its range, and
    /// a pole or a branch cut shows as a centre that is not the mean of the corners.
    fn sampled(self, function: &Builtin) -> Self {
        let value = |z: Complex64| function.apply(z, Complex64::ZERO);
        let corners = self.corners().map(value);
        let centre = value(self.corners().iter().sum::<Complex64>() / 4.0);
        let reach = corners.iter().map(|z| (z - centre).norm()).fold(0.0, f64::max);
        let bend = (corners.iter().sum::<Complex64>() / 4.0 - centre).norm();
        if !(self.width() <= 1.0 && reach.is_finite()) {
            return Self::UNKNOWN;
        }
        let [re, im] = [centre.re, centre.im].map(|part| Interval::around(part, 2.0 * reach));
        self.mapped(re, im, STEEPEST * bend <= reach)
    }

    fn binary(self, other: Self, function: &Builtin) -> Self {
        let value = |a: f64, b: f64| function.apply(a.into(), b.into()).re;
        let [a, b] = [self.re, other.re];
        let point = Self { re: b, im: a, rough: self.rough + other.rough };
        match function.name {
            "hypot" => point.mapped_real(point.modulus(), point.avoids_zero()),
            "atan2" => point.mapped_real(point.angle().0, point.angle().1),
            "min" if a.high <= b.low => self,
            "min" if b.high <= a.low => other,
            "max" if a.high <= b.low => other,
            "max" if b.high <= a.low => self,
            "min" | "max" => self
                .mapped_real(Interval::hull([value(a.low, b.low), value(a.high, b.high)]), false),
            _ => Self::UNKNOWN,
        }
    }
}

impl Add for Enclosure {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im, rough: self.rough + other.rough }
    }
}

impl Mul for Enclosure {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let rough =
            times(self.rough, other.modulus().high) + times(other.rough, self.modulus().high);
        if self.is_real() && other.is_real() {
            return Self { rough, ..Self::real(self.re * other.re) };
        }
        Self {
            re: self.re * other.re + -(self.im * other.im),
            im: self.re * other.im + self.im * other.re,
            rough,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::super::Formula;
    use super::super::function::FUNCTIONS;
    use super::*;

    fn enclose(text: &str, centre: f64, radius: f64) -> (Formula, Enclosure) {
        let formula = Formula::parse(text, &["x"]).unwrap();
        let enclosure = formula.enclose(&[centre, 0.0, 0.0].into(), &[radius, 0.0, 0.0].into());
        (formula, enclosure)
    }

    #[test]
    fn every_function_is_enclosed_and_is_smooth_on_a_small_box() {
        let calls = FUNCTIONS.iter().map(|function| match function.arguments {
            1 => format!("{}(x)", function.name),
            _ => format!("{}(x, 0.4 - x^3)", function.name),
        });
        let others = ["x^2.5", "2^x", "1/(x + i)", "exp(3i*x)", "cos(x + i)", "(x - i)^3", "x^-2"];
        for text in calls.chain(others.map(String::from)) {
            for (centre, radius) in [(0.3, 0.01), (0.1, 0.7), (-2.0, 1.5), (5.0, 4.0)] {
                let (formula, Enclosure { re, im, .. }) = enclose(&text, centre, radius);
                for step in -20..=20 {
                    let value = formula.evaluate(&[centre + radius * f64::from(step) / 20.001]);
                    let holds = |range: Interval, x| (range + Interval::around(0.0, 1e-9)).holds(x);
                    let is_held = holds(re, value.re) && holds(im, value.im);
                    assert!(is_held || !value.is_finite(), "{text} near {centre}: {value}");
                }
            }
            assert_eq!(enclose(&text, 0.3, 0.01).1.rough, 0.0, "{text}");
        }
    }

    #[test]
    fn a_narrow_feature_is_rough_by_its_own_height_whatever_lies_under_it() {
        for feature in ["exp(-1e8*(x-0.123)^2)", "step(x-0.499)", "1/(1+1e8*x^2)", "sech(1e5*x)"] {
            let rough = enclose(&format!("50*x + 0.01*{feature}"), 0.0, 0.5).1.rough;
            assert!((rough - 0.01).abs() < 1e-4, "{feature}: {rough}");
        }
    }
}
