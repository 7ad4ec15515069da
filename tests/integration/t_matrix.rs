//! T-matrices, against direct solves. The waves are written out here from their definitions, by
//! another route than the library's: Legendre functions, and derivatives by differences.

use std::f64::consts::{FRAC_PI_4, PI};

use fracscat::{Complex64, ElectricField, ErrorKind, Map, Mode, Problem, Scatterer, TMatrix};

const I: Complex64 = Complex64::I;
/// Lengths are in metres, and the shapes are microns across.
const MICRON: f64 = 1e-6;
/// Polar angles and azimuths. The first is next to a pole.
const ANGLES: [(f64, f64); 5] =
    [(1e-3, 0.0), (PI / 2.0, 0.0), (0.9, 2.1), (2.5, -0.7), (PI / 2.0, PI)];

fn spherical_harmonic(l: i32, m: i32, (polar, azimuth): (f64, f64)) -> Complex64 {
    let order = m.abs();
    let mut previous = 0.0;
    let mut legendre: f64 = (1..=order).map(|j| f64::from(1 - 2 * j) * polar.sin()).product();
    for n in order..l {
        let next = f64::from(2 * n + 1) * polar.cos() * legendre - f64::from(n + order) * previous;
        previous = legendre;
        legendre = next / f64::from(n - order + 1);
    }
    let factorials: f64 = (l - order + 1..=l + order).map(f64::from).product();
    let sign = if m < 0 { (-1f64).powi(m) } else { 1.0 };
    let size = sign * (f64::from(2 * l + 1) / (4.0 * PI * factorials)).sqrt() * legendre;
    size * Complex64::cis(f64::from(m) * azimuth)
}

/// The direction, θ̂ and φ̂.
fn triad((polar, azimuth): (f64, f64)) -> [[f64; 3]; 3] {
    let [(s, c), (sin, cos)] = [polar.sin_cos(), azimuth.sin_cos()];
    [[s * cos, s * sin, c], [c * cos, c * sin, -s], [-sin, cos, 0.0]]
}

/// An outgoing wave in space is this times e^{ikr}/(kr), far away.
fn far_pattern(&Mode { l, m, helicity, .. }: &Mode, angles: (f64, f64)) -> Vec<Complex64> {
    let shifted = |step: f64| spherical_harmonic(l, m, (angles.0 + step, angles.1));
    let phase = (-I).powi(l + 1);
    if helicity == 0 {
        return vec![phase * shifted(0.0)];
    }
    // L Y along θ̂ and φ̂ is M's pattern, and N's is i r̂ × that.
    let along = [
        -f64::from(m) * shifted(0.0) / angles.0.sin(),
        -I * (shifted(1e-6) - shifted(-1e-6)) / 2e-6,
    ];
    let sign = f64::from(helicity);
    let sum = [-I * along[1] + sign * along[0], I * along[0] + sign * along[1]];
    let [_, polar, azimuthal] = triad(angles);
    let scale = phase / f64::from(2 * l * (l + 1)).sqrt();
    (0..3).map(|i| scale * (sum[0] * polar[i] + sum[1] * azimuthal[i])).collect()
}

fn times(t: &TMatrix, incident: &[Complex64]) -> Vec<Complex64> {
    let rows = t.entries().chunks(t.modes().len());
    rows.map(|row| row.iter().zip(incident).map(|(t, a)| t * a).sum()).collect()
}

/// The far field that `t` gives in each of [`ANGLES`], and the problem for the same plane wave.
fn lit(
    t: &TMatrix,
    problem: &Problem,
    dimension: usize,
    angles: (f64, f64),
) -> (Vec<Complex64>, Problem) {
    let k = t.wavenumber();
    if dimension == 2 {
        let wave =
            |mode: &Mode, angle: f64| (-I).powi(mode.m) * Complex64::cis(f64::from(mode.m) * angle);
        let incident: Vec<_> = t.modes().iter().map(|mode| wave(mode, angles.1).conj()).collect();
        let outgoing = times(t, &incident);
        let scale = Complex64::from_polar((2.0 / (PI * k)).sqrt(), -FRAC_PI_4);
        let field = |(_, angle): (f64, f64)| {
            t.modes().iter().zip(&outgoing).map(|(mode, p)| scale * p * wave(mode, angle)).sum()
        };
        return (
            ANGLES.map(field).to_vec(),
            problem.clone().plane_wave(&[angles.1.cos(), angles.1.sin()]),
        );
    }
    let [direction, polar, azimuthal] = triad(angles);
    let mut problem = problem.clone().plane_wave(&direction);
    let mut amplitude = vec![Complex64::ONE];
    if t.modes()[0].helicity != 0 {
        let field = [0, 1, 2].map(|i| 0.8 * polar[i] + Complex64::new(0.36, 0.48) * azimuthal[i]);
        problem = problem.light(ElectricField::Elliptical(field));
        amplitude = field.to_vec();
    }
    let coefficient = |mode: &Mode| -> Complex64 {
        let pattern = far_pattern(mode, angles);
        pattern.iter().zip(&amplitude).map(|(y, e)| -4.0 * PI * I * y.conj() * e).sum()
    };
    let outgoing = times(t, &t.modes().iter().map(coefficient).collect::<Vec<_>>());
    let mut fields = vec![Complex64::ZERO; ANGLES.len() * amplitude.len()];
    for (field, angles) in fields.chunks_mut(amplitude.len()).zip(ANGLES) {
        for (mode, p) in t.modes().iter().zip(&outgoing) {
            field.iter_mut().zip(far_pattern(mode, angles)).for_each(|(f, y)| *f += p * y / k);
        }
    }
    (fields, problem)
}

/// The largest difference from direct solves of `problem`, and their largest modulus.
fn error(t: &TMatrix, problem: &Problem, dimension: usize) -> (f64, f64) {
    let direction = |angles: (f64, f64)| match dimension {
        2 => vec![angles.1.cos(), angles.1.sin()],
        _ => triad(angles)[0].to_vec(),
    };
    let (mut error, mut largest) = (0f64, 0f64);
    for &angles in &ANGLES[..3] {
        let (fields, problem) = lit(t, problem, dimension, angles);
        let direct = problem.solve().unwrap().far_field(&ANGLES.map(direction)).unwrap();
        assert_eq!(fields.len(), direct.len());
        for (own, direct) in fields.iter().zip(direct) {
            assert!(own.is_finite() && direct.is_finite());
            error = error.max((own - direct).norm());
            largest = largest.max(direct.norm());
        }
    }
    (error, largest)
}

fn in_microns(geometry: &str) -> Scatterer {
    Scatterer::new(geometry).unwrap().placed(&Map::new(MICRON)).unwrap()
}

#[test]
fn every_kind_of_wave_is_scattered_as_in_a_direct_solve() {
    let pair =
        "Union([Square, Placed(shape: Triangle, scale: 0.7, degrees: 20, shift: (1.5, 0.4))])";
    let screw = "Union([Cube, Placed(shape: Cube, shift: (1, 0, 0)), \
                 Placed(shape: Cube, shift: (1, 1, 0)), Placed(shape: Cube, shift: (1, 1, 1), m: 2)])";
    // Its symmetries are about an oblique axis, which misses the origin.
    let tilted = "Placed(shape: Cube, degrees: 35, axis: (1, 2, 3), shift: (0.3, -0.5, 0.4))";
    // Of the ball's symmetries, its core keeps only some.
    let coated = "Overlay([Ball(radius: 0.5), \
                  Placed(shape: Ellipsoid(semi_axes: (0.2, 0.3, 0.2)), shift: (0, 0.1, 0), m: 2)])";
    let oval = "Placed(shape: Ellipsoid(semi_axes: (0.5, 0.2)), degrees: 20, shift: (0.3, 0))";
    let cases =
        [(pair, 1, 4.0), (screw, 0, 0.7), (tilted, 0, 1.5), (coated, 1, 1.5), (oval, 2, 3.0)];
    for (geometry, level, k) in cases {
        let scatterer = in_microns(geometry);
        let dimension = scatterer.dimension();
        let scalar = Problem::new(&scatterer, k / MICRON).contrast(Complex64::new(0.8, 0.1));
        let scalar = scalar.level(level).degree(dimension % 3).set("quadrature", "Exact");
        let field = [ElectricField::InPlane, ElectricField::Linear([1.0, 0.0, 0.0])][dimension - 2];
        for problem in [scalar.clone().relative_density(1.7), scalar.clone().light(field), scalar] {
            let t = problem.t_matrix(None).unwrap();
            let (error, largest) = error(&t, &problem, dimension);
            assert!(error < 2e-5 * largest, "{geometry}: {error:e} of {largest:e}");
            assert!(t.estimated_error().is_some_and(|error| error > 0.0), "{geometry}");
        }
    }
}

/// A wave along the needle needs a far finer mesh than one across it.
#[test]
fn an_accuracy_holds_for_waves_from_every_side() {
    let needle = in_microns("Box(size: (4, 0.5))");
    let problem = Problem::new(&needle, 6.0 / MICRON).contrast(1.0);
    let t = problem.clone().relative_accuracy(1e-4).t_matrix(None).unwrap();
    let (error, largest) = error(&t, &problem.relative_accuracy(1e-7), 2);
    let estimate = t.estimated_error().unwrap();
    assert!(error < estimate && estimate < 1e-4 * largest, "{error:e} {estimate:e} {largest:e}");
}

#[test]
fn light_on_a_fractal_is_extrapolated() {
    let problem = Problem::new(&Scatterer::new("Koch").unwrap(), 3.0).contrast(0.7);
    let problem = problem.light(ElectricField::InPlane);
    let t = problem.clone().accuracy(1e-3).t_matrix(None).unwrap();
    let (error, _) = error(&t, &problem.accuracy(2e-4), 2);
    assert!(error < 1e-3 && t.estimated_error().unwrap() <= 1e-3, "{error:e}");
}

#[test]
fn a_given_order_cuts_the_same_matrix_and_says_what_it_loses() {
    let problem = Problem::new(&Scatterer::new("Koch").unwrap(), 5.0).contrast(1.0).accuracy(1e-4);
    let [cut, whole] = [2, 14].map(|order| problem.t_matrix(Some(order)).unwrap());
    assert_eq!((cut.order(), whole.order(), whole.warning()), (2, 14, None));
    for (index, entry) in cut.entries().iter().enumerate() {
        assert!((entry - whole.entries()[(index / 5 + 12) * 29 + index % 5 + 12]).norm() < 1e-5);
    }
    assert!(cut.warning().unwrap().contains("would be enough"));
    assert!(error(&cut, &problem, 2).0 < cut.estimated_error().unwrap());
}

#[test]
fn what_cannot_be_had_is_refused() {
    let refusal = |problem: Problem, order| problem.t_matrix(order).unwrap_err();
    let of =
        |geometry| Problem::new(&Scatterer::new(geometry).unwrap(), 1.0).contrast(1.0).level(0);
    let light = |geometry| of(geometry).set("waves", "Electromagnetic");
    assert!(refusal(light("Square"), None).to_string().contains("InPlane"));
    assert!(refusal(light("Cube"), Some(0)).to_string().contains("from 1 to 60"));
    assert!(refusal(of("Cube"), Some(usize::MAX)).to_string().contains("from 0 to 60"));
    let far = of("Placed(shape: Cube, shift: (100, 0, 0))");
    assert!(refusal(far, None).to_string().contains("at the origin"));
    let stalled = of("Square").level(2).set("max_iterations", "1").set("tolerance", "1e-13");
    assert_eq!(refusal(stalled.clone(), None).kind(), ErrorKind::NotConverged);
    assert_eq!(refusal(stalled.accuracy(1e-6), None).kind(), ErrorKind::AccuracyNotReached);
}
