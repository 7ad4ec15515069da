//! Eigenvalues and poles, against a disc's series and against the whole matrix.

use faer::Mat;

use super::*;
use crate::numerics::array::{sort_by, zeros};
use crate::numerics::geometry::Body;
use crate::numerics::operator::Product;
use crate::numerics::spectrum::{SpectralValue, eigenvalues, resonances};

fn disc(radius: f64, level: u32, degree: usize) -> Case {
    Case::new(Body::Ellipsoid(vec![radius; 2]), level, degree).with(|d| d.method = Method::Immersed)
}

/// Each is within its own error, which is at most `loosest`, of the exact value over `unit`.
fn assert_found(found: &[SpectralValue], exact: &[[f64; 2]], unit: f64, loosest: f64) {
    assert_eq!(found.len(), exact.len(), "{found:?}");
    for (SpectralValue { value, error }, &[re, im]) in found.iter().zip(exact) {
        let miss = (value * unit - Complex64::new(re, im)).norm();
        assert!(miss < error * unit && error * unit < loosest, "{value} ± {error}, not {re} {im}");
    }
}

/// The largest first.
fn dense_eigenvalues(case: &Case) -> Vec<Complex64> {
    let system = case.system();
    let (contrast, size) =
        (system.space().contrast_matrix(&case.problem).unwrap(), system.space().unknowns());
    let mut matrix = Mat::<Complex64>::zeros(size, size);
    for column in 0..size {
        let mut x = zeros(size);
        x[column] = Complex64::ONE;
        system
            .equation(&contrast)
            .scatter_all(&mut [Product { x: &x, y: matrix.col_as_slice_mut(column) }]);
    }
    let mut values = matrix.eigenvalues().unwrap();
    sort_by(&mut values, |a, b| b.norm().total_cmp(&a.norm()));
    values
}

#[test]
fn a_discs_eigenvalues_come_with_their_multiplicities() {
    let [first, second, third] =
        [[-1.086245555, 0.942399817], [0.192728874, 1.254136872], [0.600298839, 0.428594857]];
    for (radius, m) in [(0.5, 1.0), (2e-6, 1e-9), (3e4, 40.0)] {
        let case = disc(radius, 4, 3).k(2.5 / radius).m(real(m));
        let found = eigenvalues(&case.system(), &case.problem, 5).unwrap();
        assert_found(&found, &[first, second, second, third, third], m.recip(), 1e-3);
    }
}

#[test]
fn the_eigenvalues_of_light_on_a_grid_are_within_their_errors() {
    let [first, second, third] =
        [[-3.92623187, 4.01729336], [0.78734743, 5.112903], [-3.15328354, 1.95805995]];
    let case = disc(1.0, 4, 2).of_waves(Waves::Light).m(real(3.0));
    let [large, small] =
        [4.0, 0.5].map(|k| case.clone().k(k)).map(|it| eigenvalues(&it.system(), &it.problem, 5));
    assert_found(&large.unwrap(), &[first, second, second, third, third], 1.0, 0.4);
    // Those of gradients, which have no end.
    assert_found(&small.unwrap(), &[[-3.0, 0.0]; 5], 1.0, 1e-2);
}

#[test]
fn the_eigenvalues_are_those_of_the_whole_matrix() {
    let pair = union(&[("Pinwheel", 1.0, 10.0, [0.0, 0.0]), ("Chair", 0.5, 70.0, [-1.5, 0.3])]);
    let cases = [
        Case::new(pair, 1, 2).m(varying("2 + x")),
        Case::new(tile("Chair"), 1, 2).k(9.0).of_waves(Waves::Sound),
        // It has fewer unknowns than are asked for.
        Case::new(tile("Pinwheel"), 0, 1),
    ];
    for case in cases {
        let found = eigenvalues(&case.system(), &case.problem, 7).unwrap();
        let found = Vec::from_iter(found.iter().map(|it| it.value));
        let mut dense = dense_eigenvalues(&case);
        dense.truncate(7);
        assert!(largest_difference(&found, &dense) < 1e-9, "{found:?} {dense:?}");
    }
}

#[test]
fn a_discs_resonances_are_the_poles_of_its_series() {
    let scalar = [
        [3.787746127, -0.084092805],
        [3.905106157, -0.001741897],
        [4.012904874, -0.154150393],
        [4.088770416, -0.170376075],
    ];
    let light = [[3.826209412, -0.006426068], [4.048108026, -0.171733439]];
    // The grid splits the double poles, by less and less.
    let cases = [
        (Waves::Scalar, 1.0, 4, 3, &scalar[..]),
        (Waves::Scalar, 3e-5, 5, 3, &scalar),
        (Waves::Light, 1.0, 4, 2, &light),
    ];
    for (waves, radius, level, degree, poles) in cases {
        let case = disc(radius, level, degree).of_waves(waves).k(4.0 / radius).m(real(5.25));
        assert_found(
            &resonances(&case.system(), &case.problem, 0.25 / radius).unwrap(),
            poles,
            radius,
            1e-2,
        );
    }
}

/// At a pole one eigenvalue of G M is 1, so Newton's method leads there from the real axis.
#[test]
fn an_eigenvalue_passes_through_1_at_each_sharp_resonance() {
    let case = Case::new(tile("Chair"), 2, 3).k(1.5).m(real(60.0));
    let poles = resonances(&case.system(), &case.problem, 0.3).unwrap();
    assert!(poles.len() > 2);
    for pole in poles.iter().map(|it| it.value) {
        let [here, beside] =
            [0.0, 1e-7].map(|step| dense_eigenvalues(&case.clone().k(pole.re + step)));
        let root = |(a, b): (&Complex64, Complex64)| pole.re - 1e-7 * (a - 1.0) / (b - a);
        let miss =
            here.iter().zip(beside).map(|pair| (root(pair) - pole).norm()).fold(1.0, f64::min);
        assert!(miss < 0.5 * pole.im.abs(), "{pole}: {miss}");
    }
}

#[test]
fn poles_that_are_too_deep_to_see_are_refused_and_none_is_invented() {
    let weak = disc(1.0, 3, 3).k(4.0).m(real(0.21));
    let found = |case: &Case, within| resonances(&case.system(), &case.problem, within);
    assert!(matches!(found(&weak, 2.0), Err(Error::UnresolvedPoles { .. })));
    assert!(found(&weak, 0.5).unwrap().is_empty());
    assert!(found(&weak.m(real(0.0)), 0.5).unwrap().is_empty());
}
