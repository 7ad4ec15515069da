//! The far fields of a disc and of a ball about the origin, by separation of variables.

use std::f64::consts::{FRAC_PI_4, PI};

use num_complex::Complex64;

use crate::numerics::geometry::{Point, Vector};
use crate::numerics::*;

const I: Complex64 = Complex64::I;

/// J′/J at z, for the orders from `lowest` up, by the recurrence that is stable downwards.
fn log_derivatives(z: Complex64, lowest: f64, count: usize) -> Vec<Complex64> {
    let mut ratio = Complex64::ZERO;
    let mut values = Vec::new();
    for n in (0..count + 40 + 2 * z.norm() as usize).rev() {
        let order = lowest + n as f64;
        values.push(order / z - ratio);
        ratio = (2.0 * order / z - ratio).inv();
    }
    values.into_iter().rev().take(count).collect()
}

/// For each order, the coefficient of the outgoing wave. `radial` functions are r^power times the
/// Bessel functions, and their derivatives over `density` are continuous.
fn coefficients(
    x: f64,
    index: Complex64,
    density: Complex64,
    lowest: f64,
    power: f64,
) -> Vec<Complex64> {
    let count = (x + 6.0 * x.cbrt()) as usize + 8;
    let inside = log_derivatives(index * x, lowest, count);
    let outside = log_derivatives(x.into(), lowest, count);
    let [mut here, mut next] = match lowest == 0.0 {
        true => [0, 1].map(|n| Complex64::new(libm::jn(n, x), libm::yn(n, x))),
        false => {
            [-I, -I / x - 1.0].map(|factor| factor * Complex64::cis(x) * (2.0 / (PI * x)).sqrt())
        }
    };
    let coefficient = |n: usize| {
        let order = lowest + n as f64;
        let hankel = order / x - next / here;
        // The Wronskian of J and H is 2i/(πx).
        let bessel = 2.0 * I / (PI * x) / (here * (hankel - outside[n]));
        let wanted = (index * inside[n] + power / x) / density - power / x;
        let value = -bessel * (outside[n] - wanted) / (here * (hankel - wanted));
        [here, next] = [next, 2.0 * (order + 1.0) / x * next - here];
        value
    };
    (0..count).map(coefficient).collect()
}

/// For a plane wave on a constant material.
pub fn far_field(
    dimension: usize,
    radius: f64,
    problem: &WaveProblem,
    directions: &[Point],
) -> Vec<Complex64> {
    let Discretisation { waves, wavenumber: k, .. } = problem.discretisation;
    let wave = problem.incident.plane_wave().unwrap();
    let forward = Vector::from(wave.direction);
    let square = 1.0 + problem.contrasts[0].constant().unwrap();
    let density = match waves {
        Waves::Scalar => Complex64::ONE,
        Waves::Sound => problem.densities[0].constant().unwrap(),
        Waves::Light => square,
    };
    let series =
        |density, lowest, power| coefficients(k * radius, square.sqrt(), density, lowest, power);
    let directions = directions.iter().map(|&direction| Vector::from(direction));
    if dimension == 2 {
        let terms = series(density, 0.0, 0.0);
        let value = |direction: Vector| {
            let angle = direction.angle(&forward);
            let term = |(n, a): (usize, &Complex64)| a * (n as f64 * angle).cos();
            let sum: Complex64 = terms.iter().enumerate().map(term).sum();
            (2.0 * sum - terms[0]) * (2.0 / (PI * k)).sqrt() * Complex64::cis(-FRAC_PI_4)
        };
        return directions.map(value).collect();
    }
    let Some(field) = wave.polarisation else {
        let terms = series(density, 0.5, -0.5);
        let value = |direction: Vector| -> Complex64 {
            let all = legendre(direction.dot(&forward)).zip(&terms);
            all.map(|([n, p, _], a)| (2.0 * n + 1.0) * a * p / (I * k)).sum()
        };
        return directions.map(value).collect();
    };
    let [electric, magnetic] = [square, Complex64::ONE].map(|density| series(density, 0.5, 0.5));
    let value = |direction: Vector| -> [Complex64; 3] {
        let cosine = direction.dot(&forward);
        let [mut across, mut along] = [Complex64::ZERO; 2];
        for (([n, p, slope], a), b) in legendre(cosine).zip(&electric).zip(&magnetic).skip(1) {
            let [weight, tau] =
                [(2.0 * n + 1.0) / (n * (n + 1.0)), n * (n + 1.0) * p - cosine * slope];
            across += weight * (a * slope + b * tau) / (I * k);
            along += weight * (a * tau + b * slope) / (I * k);
        }
        let any = forward.cross(&Vector::new(0.3, -0.5, 0.8)).normalize();
        let normal = forward.cross(&direction).try_normalize(1e-9).unwrap_or(any);
        let part = |unit: Vector| (0..3).map(|i| field[i] * unit[i]).sum::<Complex64>();
        let [first, second] = [across * part(normal), along * part(normal.cross(&forward))];
        std::array::from_fn(|i| first * normal[i] + second * normal.cross(&direction)[i])
    };
    directions.flat_map(value).collect()
}

/// n, Pₙ(x) and Pₙ′(x).
pub fn legendre(x: f64) -> impl Iterator<Item = [f64; 3]> {
    let next = move |&(before, [n, p, slope]): &(f64, [f64; 3])| {
        let after = ((2.0 * n + 1.0) * x * p - n * before) / (n + 1.0);
        Some((p, [n + 1.0, after, (n + 1.0) * p + x * slope]))
    };
    std::iter::successors(Some((0.0, [0.0, 1.0, 0.0])), next).map(|(_, terms)| terms)
}
