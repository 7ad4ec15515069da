//! Sound and light in cut cells, at every contrast, against series and closed forms.

use std::f64::consts::{PI, TAU};

use super::immersed::{DIRECTIONS, UNIT, askew, far_field, immersed, in_light, relative};
use super::*;
use crate::numerics::accuracy::tests::series;
use crate::numerics::geometry::{Body, Polygon, Vector};

const GOLD: Complex64 = Complex64::new(-7.03, 0.78);
const WATER: Complex64 = Complex64::new(40.2, 39.2);

/// Of diameter 1, on a grid with so many cells across.
fn round(dimension: usize, cells: usize, size: f64) -> Case {
    let width = UNIT * (dimension as f64).sqrt() / cells as f64;
    let case = immersed(Body::Ellipsoid(vec![UNIT / 2.0; dimension]), 0, 2).k(size / UNIT);
    let mut case = case.with(|d| d.resolution = Resolution::Width(width));
    case.problem.max_iterations = 1000;
    case
}

fn in_sound(case: Case, density: f64, m: f64) -> Case {
    let mut case = case.of_waves(Waves::Sound).m(real(m)).tolerance(1e-6);
    case.problem.densities.fill(real(density));
    case
}

fn error_against_series(case: &Case) -> f64 {
    let exact =
        series::far_field(case.scatterer.dimension(), UNIT / 2.0, &case.problem, &DIRECTIONS);
    relative(&far_field(case), &exact)
}

#[test]
fn a_few_cells_across_serve_at_any_contrast() {
    for (dimension, cells) in [(2, 9), (3, 5)] {
        let light = |size, m| {
            in_light(round(dimension, cells, size).m(Contrast::Constant(m))).tolerance(1e-6)
        };
        let cases = [
            ("ice", light(2.0, 2.17.into()), 1e-3),
            ("water", light(0.1, WATER), 2e-3),
            ("gold", light(0.7, GOLD), 5e-3),
            ("rigid", in_sound(round(dimension, cells, 3.2), 1e3, 0.0), 2e-3),
            ("bubble", in_sound(round(dimension, cells, 0.32), 1.2e-3, 17.3), 5e-3),
        ];
        for (name, case, tolerance) in cases {
            let error = error_against_series(&case);
            assert!(error < tolerance, "{name} in {dimension}: {error:e}");
        }
    }
    let error = error_against_series(&in_sound(round(2, 9, 3.2), 1e-4, 0.0));
    assert!(error < 1e-2, "soft: {error:e}");
}

#[test]
fn sound_on_a_ball_is_of_second_order() {
    let [coarse, fine] = [4, 16].map(|cells| {
        error_against_series(&in_sound(round(3, cells, 3.0), 2.0, 0.0).tolerance(1e-7))
    });
    assert!(coarse > 16.0 * fine && coarse < 3e-4, "{coarse:e} {fine:e}");
}

/// A tiny ellipse has a uniform field inside. As a polygon, it is turned against the grid.
#[test]
fn a_tiny_ellipse_has_its_closed_form_however_faintly_it_absorbs() {
    let ([a, b], sides, turn) = ([0.5 * UNIT, 0.3 * UNIT], 2000, 31f64.to_radians());
    let vertex = |i: i32| {
        let (y, x) = (TAU * f64::from(i) / f64::from(sides)).sin_cos();
        [a * x * turn.cos() - b * y * turn.sin(), a * x * turn.sin() + b * y * turn.cos()]
    };
    let polygon = Body::Polygon(Polygon::new((0..sides).map(vertex).collect()).unwrap().into());
    let k = 1e-4 / UNIT;
    let angle = DIRECTIONS[0][1].atan2(DIRECTIONS[0][0]) + PI / 2.0 - turn;
    let contrasts =
        [1e-6.into(), Complex64::new(1.0, 1e-20), Complex64::new(-0.8, 0.01), WATER, GOLD];
    for m in contrasts {
        let mut case = in_light(immersed(polygon.clone(), 4, 2).k(k).m(Contrast::Constant(m)));
        case.problem.max_iterations = 1000;
        let inside =
            [(angle.cos(), b), (angle.sin(), a)].map(|(e, other)| e / (1.0 + m * other / (a + b)));
        let square = inside[0].norm_sqr() + inside[1].norm_sqr();
        let absorption = k * m.im * PI * a * b * square;
        let scattering = k.powi(3) / 8.0 * (m.norm() * PI * a * b).powi(2) * square;
        let found = case.solve().power();
        let pairs = [
            (found.absorption, absorption),
            (found.scattering, scattering),
            (found.extinction, absorption + scattering),
        ];
        for (found, expected) in pairs {
            assert!(
                (found - expected).abs() <= 2e-3 * expected,
                "m = {m}: {found:e} for {expected:e}"
            );
        }
    }
}

#[test]
fn a_coating_and_its_core_each_absorb_their_own_field() {
    let [outer, inner] = [0.5, 0.31].map(|radius| radius * UNIT);
    let part = |radius| Part {
        starts_layer: true,
        ..Part::new(Body::Ellipsoid(vec![radius; 2]), askew(2))
    };
    let k = 1e-4 / UNIT;
    let coated = Geometry { parts: vec![part(outer / UNIT), part(inner / UNIT)] };
    for [shell, core] in [
        [Complex64::new(1.25, 0.3), GOLD],
        [WATER, Complex64::new(2.2, 0.01)],
        [3.0.into(), Complex64::new(-0.7, 0.1)],
        [11.0.into(), Complex64::new(1.0, 1.0)],
    ] {
        let mut case = in_light(immersed(coated.clone(), 4, 2).k(k));
        case.problem.contrasts = vec![Contrast::Constant(shell), Contrast::Constant(core)];
        case.problem.max_iterations = 1000;
        // From outside, it is a disc of Maxwell Garnett's permittivity.
        let ratio = (inner / outer).powi(2) * (core - shell) / (2.0 + core + shell);
        let permittivity = (1.0 + shell) * (1.0 + ratio) / (1.0 - ratio);
        let expected = k * TAU * outer * outer * ((permittivity - 1.0) / (permittivity + 1.0)).im;
        let found = case.solve().power().absorption;
        assert!((found / expected - 1.0).abs() < 3e-3, "{found:e} for {expected:e}");
    }
}

/// The points are the centres, faces, edges and corners of cells, and some are beside the surface.
#[test]
fn no_face_of_a_cell_shows_in_the_field_round_a_tiny_ball() {
    let along = Vector::new(0.48, -0.36, 0.8);
    let lattice = super::geometry::cells_of([17, 9, 3]);
    let points = lattice
        .map(|cell| Vector::from(cell.map(|i| i as f64)) / 12.0 - Vector::new(2.0 / 3.0, 0.0, 0.0));
    let points =
        points.filter(|x| (x.norm() - 0.5).abs() > 1e-6).chain([0.4999 * along, 0.5001 * along]);
    let points: Vec<Vector> = points.collect();
    for m in [1.25.into(), GOLD] {
        let solved = in_light(round(3, 6, 1e-3).m(Contrast::Constant(m))).tolerance(1e-4).solve();
        let exact = |x: &Vector| -> [Complex64; 3] {
            let (r, unit) = (2.0 * x.norm(), x.normalize());
            let pattern =
                if r < 1.0 { -along } else { (3.0 * unit.dot(&along) * unit - along) / r.powi(3) };
            std::array::from_fn(|i| along[i] + m / (m + 3.0) * pattern[i])
        };
        let found = solved.total(&Vec::from_iter(points.iter().map(|x| (x * UNIT).into())));
        let error = relative(&found, &Vec::from_iter(points.iter().flat_map(exact)));
        assert!(error < 0.015, "m = {m}: {error}");
    }
}

#[test]
fn the_field_in_a_tiny_hollow_ball_is_uniform() {
    let part = |radius| Part {
        starts_layer: true,
        ..Part::new(Body::Ellipsoid(vec![radius * UNIT; 3]), AffineMap::scaling(3, 1.0, [0.0; 3]))
    };
    let points = super::geometry::cells_of([9, 3, 3])
        .map(|cell| Vector::from(cell.map(|i| i as f64 / 8.0)) - Vector::x() / 2.0);
    let points = Vec::from_iter(points.filter(|x| x.norm() < 0.59).map(|x| (x * UNIT).into()));
    for permittivity in [4.0, 40.0] {
        let mut case =
            in_light(immersed(Geometry { parts: vec![part(1.0), part(0.6)] }, 3, 2)).k(1e-3 / UNIT);
        case.problem.contrasts = vec![real(permittivity - 1.0), real(0.0)];
        let shielding = (2.0 * permittivity + 1.0) * (permittivity + 2.0)
            - 2.0 * 0.216 * (permittivity - 1.0).powi(2);
        let exact = [0.48, -0.36, 0.8].map(|x| Complex64::from(9.0 * permittivity / shielding * x));
        let found = case.tolerance(1e-4).solve().total(&points);
        let error = largest_difference(&found, &exact.repeat(points.len()));
        assert!(error < 0.025, "{permittivity}: {error} of the incident field");
    }
}
