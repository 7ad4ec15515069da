//! The immersed method against conforming solves of the same shapes.

use super::*;
use crate::numerics::accuracy::tests::bodies::box_of_vertices;
use crate::numerics::geometry::{Body, Voxels, cuboid};

/// Lengths are in microns, written in metres.
pub const UNIT: f64 = 1e-6;
pub const DIRECTIONS: [Point; 3] = [[0.6, 0.8, 0.0], [-0.6, -0.8, 0.0], [0.28, -0.96, 0.0]];

pub fn askew(dimension: usize) -> AffineMap {
    match dimension {
        2 => AffineMap::plane(UNIT, 31.0, false, [0.2 * UNIT, -0.1 * UNIT]),
        _ => AffineMap::space(UNIT, 31.0, [1.0, 2.0, 3.0], [0.2 * UNIT, -0.1 * UNIT, 0.0]),
    }
}

pub(super) fn immersed(geometry: impl Into<Geometry>, level: u32, degree: usize) -> Case {
    Case::new(geometry, level, degree).k(4.0 / UNIT).with(|d| d.method = Method::Immersed)
}

/// One rectangle or box, immersed at an angle to the grid and as tiles.
fn both_ways(size: &[f64], levels: [u32; 2], degree: usize) -> [Case; 2] {
    let map = askew(size.len());
    let tiles = Case::new(cuboid(size).unwrap().placed(&map), levels[1], degree).k(4.0 / UNIT);
    [immersed(box_of_vertices(size, &map), levels[0], degree), tiles]
}

pub(super) fn in_light(case: Case) -> Case {
    let polarisation =
        (case.scatterer.dimension() == 3).then(|| [0.48, -0.36, 0.8].map(Complex64::from));
    let wave = PlaneWave { direction: DIRECTIONS[0], polarisation };
    case.with(|d| (d.waves, d.tolerance) = (Waves::Light, 1e-7)).incident(Incident::PlaneWave(wave))
}

pub(super) fn far_field(case: &Case) -> Vec<Complex64> {
    case.solve().wave().far_field(&DIRECTIONS, None).unwrap()
}

pub fn relative(a: &[Complex64], b: &[Complex64]) -> f64 {
    largest_difference(a, b) / largest_modulus(b)
}

#[test]
fn a_material_need_make_sense_only_inside() {
    // The root is of a number that is positive only in the rectangle, and the formula is smooth there.
    let (sin, cos) = 31f64.to_radians().sin_cos();
    let along = format!("({cos}*(x*1e6 - 0.2) + {sin}*(y*1e6 + 0.1))");
    let m =
        formula(&format!("0.8 + {along} + 0.3i*y*y*1e12 + 0*log(step(0.4500001 - abs({along})))"));
    let [grid, tiles] =
        both_ways(&[0.9, 0.6], [5, 3], 3).map(|case| case.m(Contrast::Varying(m.clone())));
    let error = relative(&far_field(&grid), &far_field(&tiles));
    assert!(error < 3e-6, "{error:e}");
}

#[test]
fn sources_norms_and_near_fields_follow_the_true_boundary() {
    let density = formula("1e12*exp(1e6*(x - 2i*y))");
    let at = [0.9 * UNIT, 0.6 * UNIT, 0.0];
    let points =
        [[0.25, -0.05, 0.0], [0.55, 0.15, 0.0], [-1.0, 0.7, 0.0]].map(|x| x.map(|x| x * UNIT));
    for incident in
        [Incident::Source(VolumeSource { density }), Incident::PointSource(PointSource { at })]
    {
        let [grid, tiles] =
            both_ways(&[0.9, 0.6], [5, 3], 3).map(|case| case.incident(incident.clone()).solve());
        let [found, expected] = [&grid, &tiles].map(|solved| solved.total(&points));
        assert!(relative(&found, &expected) < 1e-4, "{found:?} {expected:?}");
        assert!(
            (grid.wave().l2_norm().unwrap() / tiles.wave().l2_norm().unwrap() - 1.0).abs() < 1e-4
        );
    }
}

#[test]
fn light_on_a_turned_box_is_that_on_its_tiles() {
    let [grid, tiles] = both_ways(&[0.7, 0.5, 0.6], [3, 2], 2).map(|case| in_light(case).solve());
    let [found, expected] = [&grid, &tiles].map(|solved| solved.power());
    assert!((found.absorption / expected.absorption - 1.0).abs() < 3e-3, "{found:?} {expected:?}");
    assert!((found.extinction / expected.extinction - 1.0).abs() < 3e-3, "{found:?} {expected:?}");
    // Cut cells conserve power only to their own accuracy.
    assert!(((found.scattering + found.absorption) / found.extinction - 1.0).abs() < 1e-4);
}

#[test]
fn voxels_are_the_union_of_their_squares() {
    let filled = vec![true, true, true, false, true, false, false, true, true, false, false, false];
    let voxels = Voxels::new(2, [3, 4, 1], 0.25, filled.clone()).unwrap();
    let square = |number: usize| {
        let shift = [(number % 3) as f64 - 1.0, (number / 3) as f64 - 1.5].map(|x| x / 4.0);
        ("Square", 0.25, 0.0, shift)
    };
    let squares: Vec<_> = (0..12).filter(|&number| filled[number]).map(square).collect();
    let shapes = [Body::Voxels(voxels.into()).into(), union(&squares)];
    let [found, expected] =
        shapes.map(|shape: Geometry| Case::new(shape.placed(&askew(2)), 1, 2).k(4.0 / UNIT));
    assert_eq!(found.space().mesh.len(), 4 * squares.len());
    assert!(relative(&far_field(&found), &far_field(&expected)) < 1e-9);
    let grid = far_field(
        &found.with(|d| (d.method, d.resolution) = (Method::Immersed, Resolution::Level(4))),
    );
    assert!(relative(&grid, &far_field(&expected)) < 1e-4);
}

#[test]
fn errors_between_grids_are_taken_over_the_scatterer() {
    let koch = || shape("Koch").placed(&askew(2));
    let [coarse, middle, fine] =
        [(3, 0), (4, 0), (6, 1)].map(|(level, p)| immersed(koch(), level, p).solve());
    let [first, second] = [&coarse, &middle].map(|it| it.wave().l2_error(&fine.wave()).unwrap());
    assert!((1.8..2.2).contains(&(first / second)), "{first} {second}");
    let unnested =
        immersed(koch(), 0, 0).with(|d| d.resolution = Resolution::Width(0.23 * UNIT)).solve();
    assert!(matches!(unnested.wave().l2_error(&fine.wave()), Err(Error::NotNested)));
}
