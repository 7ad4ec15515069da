use std::f64::consts::PI;

use super::*;
use crate::numerics::accuracy::tests::series::legendre;

#[test]
fn a_weak_square_scatters_as_born_says() {
    let k = 5.0;
    let m = 1e-7;
    let sinc = |x: f64| x.sin() / x;
    // The transform of the unit square at k (ϑ − x̂), for ϑ = (0.6, 0.8) and x̂ = (0, −1).
    let transform = sinc(0.3 * k) * sinc(0.9 * k);
    let exact = Complex64::cis(PI / 4.0) / (8.0 * PI * k).sqrt() * k * k * m * transform;
    let solved = Case::new(tile("Square"), 2, 5).m(real(m)).solve();
    assert!((solved.far_field([0.0, -1.0, 0.0]) / exact - 1.0).norm() < 1e-5);
}

#[test]
fn a_source_gives_back_the_field_that_it_was_made_from() {
    // u = (1 − 4x²)³ (1 − 4y²)³ is twice differentiable and zero outside the square.
    let bump = "(1 - 4*T^2)^3";
    let second = "(1 - 4*T^2) * (480*T^2 - 24)";
    let [bx, by, sx, sy] = [(bump, "x"), (bump, "y"), (second, "x"), (second, "y")]
        .map(|(text, t)| text.replace('T', t));
    let density =
        formula(&format!("-({sx} * {by} + {bx} * {sy} + 25 * (1.8 + 0.1i) * {bx} * {by})"));
    let solved = Case::new(tile("Square"), 3, 6)
        .incident(Incident::Source(VolumeSource { density }))
        .solve();
    // Inside, on an edge between elements, on the boundary, at a corner, and outside.
    let points =
        [[0.1, 0.2, 0.0], [0.25, 0.0, 0.0], [0.5, 0.1, 0.0], [0.5, 0.5, 0.0], [1.0, 0.3, 0.0]];
    let exact = points.map(|[x, y, _]: Point| {
        ((1.0 - 4.0 * x * x).max(0.0) * (1.0 - 4.0 * y * y)).powi(3).into()
    });
    let error = largest_difference(&solved.total(&points), &exact);
    assert!(error < 1e-8, "{error:e}");
}

/// The far field at cos θ of a radial m that vanishes beyond r = 1, by separation of variables.
fn radial_far_field(k: f64, m: impl Fn(f64) -> f64, cosine: f64) -> Complex64 {
    let mut sum = Complex64::ZERO;
    // x h_l(x) at x = k, for l − 1 and l.
    let mut riccati = [Complex64::cis(k), -Complex64::I * Complex64::cis(k)];
    for [l, polynomial, _] in legendre(cosine).take(12) {
        // With u = r^l w, w″ + 2(l + 1) w′/r + k²(1 + m) w = 0. Runge–Kutta, from the series at 0.
        let slope =
            |r: f64, [w, dw]: [f64; 2]| [dw, -2.0 * (l + 1.0) * dw / r - k * k * (1.0 + m(r)) * w];
        let step = 1e-4;
        let curvature = -k * k * (1.0 + m(0.0)) / (2.0 * l + 3.0);
        let mut y = [1.0 + curvature * 50.0 * step * step, curvature * 10.0 * step];
        for r in (10..10_000).map(|i| f64::from(i) * step) {
            let ahead = |part: f64, d: [f64; 2]| {
                slope(r + part * step, [0, 1].map(|i| y[i] + part * step * d[i]))
            };
            let a = slope(r, y);
            let b = ahead(0.5, a);
            let c = ahead(0.5, b);
            let d = ahead(1.0, c);
            y = [0, 1].map(|i| y[i] + step / 6.0 * (a[i] + 2.0 * b[i] + 2.0 * c[i] + d[i]));
        }
        // Outside, r u is a multiple of Re ξ + t ξ with ξ = kr h_l(kr); match (r u)′ / (r u).
        let mismatch = k * riccati[0] - l * riccati[1] - (l + 1.0 + y[1] / y[0]) * riccati[1];
        sum += (2.0 * l + 1.0) * polynomial * -mismatch.re / mismatch;
        riccati = [riccati[1], (2.0 * l + 1.0) / k * riccati[1] - riccati[0]];
    }
    sum / (Complex64::I * k)
}

#[test]
fn a_radial_lens_in_the_cube_agrees_with_separation_of_variables() {
    let lens = varying("2 * exp(-70 * (x^2 + y^2 + z^2))");
    let solved = Case::new(tile("Cube"), 4, 3).k(8.0).m(lens).tolerance(1e-8).solve();
    for (direction, cosine) in
        [([0.6, 0.8, 0.0], 1.0), ([0.0, -0.6, 0.8], -0.48), ([-0.6, -0.8, 0.0], -1.0)]
    {
        let exact = radial_far_field(8.0, |r| 2.0 * (-70.0 * r * r).exp(), cosine);
        let error = (solved.far_field(direction) - exact).norm() / exact.norm();
        assert!(error < 1e-5, "{error:e}");
    }
}
