//! How singular sound and light are at an edge between flat faces.
//!
//! At a right angle the field grows like r^(λ − 1), where cos(λπ/2) = χ/2 and χ = |ε − 1|/|ε + 1|
//! (Meixner, *IEEE Trans. Antennas Propag.* 20, 1972). For light ε is 1 + m, and for sound it is
//! the density. The far field's error then goes as (h/(p + 1)²)^2λ.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::numerics::physics::Contrast;
use crate::numerics::problem::WaveProblem;

/// The largest χ of any part, up to 1. It is 0 for scalar waves, and is taken as 1 for a formula or
/// a closure.
pub fn edge_strength(problem: &WaveProblem) -> f64 {
    let waves = problem.discretisation.waves;
    if !waves.is_strongly_singular() {
        return 0.0;
    }
    let (properties, outside) =
        if waves.has_density() { (&problem.densities, 1.0) } else { (&problem.contrasts, 0.0) };
    let of_value = |value: Complex64| {
        let excess = value - outside;
        (excess.norm_sqr() / (excess + 2.0).norm_sqr()).sqrt()
    };
    let strength = |property: &Contrast| {
        let extremes = property.extremes().into_iter().map(|x| property.at(&x));
        property.constant().into_iter().chain(extremes).map(of_value).reduce(f64::max)
    };
    let strongest = properties.iter().map(|it| strength(it).unwrap_or(1.0)).fold(0.0, f64::max);
    // Two materials may differ from each other by more than either does from the outside.
    let between = if problem.has_one_material() { 1.0 } else { 2.0 };
    (between * strongest).min(1.0)
}

/// The rate 2λ for this χ. It falls from 2 to 4/3 as χ rises from 0 to 1.
pub fn edge_rate(strength: f64) -> f64 {
    4.0 / PI * libm::acos(strength / 2.0)
}
