//! Real polynomials of degree at most 4, whose coefficients start with the constant term.

pub type Quartic = [f64; 5];

/// Enough to take an interval of length 2 down to rounding.
const BISECTIONS: usize = 48;

/// The degrees must add up to at most 4.
pub fn product(a: &Quartic, b: &Quartic) -> Quartic {
    std::array::from_fn(|degree| (0..=degree).map(|i| a[i] * b[degree - i]).sum())
}

/// Both, within an interval. Rounding may hide a double root, but that is an extremum too.
pub fn roots_and_extremes(quartic: &Quartic, ends: [f64; 2]) -> Vec<f64> {
    let extremes = roots(&derivative(quartic), ends);
    [roots_between(quartic, ends, &extremes), extremes].concat()
}

fn derivative(quartic: &Quartic) -> Quartic {
    std::array::from_fn(|degree| quartic.get(degree + 1).map_or(0.0, |c| c * (degree + 1) as f64))
}

fn roots(quartic: &Quartic, ends: [f64; 2]) -> Vec<f64> {
    if quartic[1..] == [0.0; 4] {
        return Vec::new();
    }
    roots_between(quartic, ends, &roots(&derivative(quartic), ends))
}

/// The roots, by bisection. Between two extrema there is at most one.
fn roots_between(quartic: &Quartic, [low, high]: [f64; 2], extremes: &[f64]) -> Vec<f64> {
    let is_positive = |x: f64| quartic.iter().rfold(0.0, |sum, term| sum * x + term) > 0.0;
    let root = |(&start, &end): (&f64, &f64)| {
        let starts_positive = is_positive(start);
        let halve = |[a, b]: [f64; 2], _| {
            let middle = (a + b) / 2.0;
            if is_positive(middle) == starts_positive { [middle, b] } else { [a, middle] }
        };
        (starts_positive != is_positive(end)).then(|| (0..BISECTIONS).fold([start, end], halve)[0])
    };
    [low].iter().chain(extremes).zip(extremes.iter().chain([&high])).filter_map(root).collect()
}
