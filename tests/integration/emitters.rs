//! Dipoles and beams, through the library.

use std::f64::consts::PI;

use fracscat::{Complex64, ElectricField, FieldValue, Problem, Scatterer, Solution};

const KITE: [[f64; 2]; 4] = [[0.0, 0.0], [1.0, 0.1], [0.8, 0.7], [0.1, 0.9]];

/// The total and the radiative rate, each with its error.
fn decay_rates(solution: &Solution) -> [[f64; 2]; 2] {
    let found = solution.measure(&FieldValue::parse("DecayRate"), None).unwrap().quantities;
    [0, 1].map(|rate| [found[rate].values[0].re, found[rate].value_errors[0]])
}

#[test]
fn a_dipole_beside_a_ball_decays_as_mies_series_says() {
    let cases = [
        (3e-6, 0.2, [0.0, 0.0, 50.0], [2.192693307, 1.861626966]),
        (2e-7, 0.0, [3.0, 0.0, 0.0], [0.8423701515; 2]),
    ];
    for (unit, loss, moment, exact) in cases {
        let ball = Scatterer::ball(0.5 * unit).unwrap();
        let problem = Problem::new(&ball, 2.0 / unit).index(Complex64::new(2.0, loss));
        let problem =
            problem.light(ElectricField::Unpolarised).dipole(&[0.0, 0.0, 0.75 * unit], &moment);
        let solution = problem.level(3).degree(2).solve().unwrap();
        for ([rate, error], exact) in decay_rates(&solution).into_iter().zip(exact) {
            assert!(
                (rate - exact).abs() < error.min(0.01 * exact) && error < 0.2 * exact,
                "{rate} ± {error}, not {exact}"
            );
        }
    }
}

/// The power that a source gives off is also the work that it does against the scattered field.
#[test]
fn the_total_rate_is_that_of_the_field_at_the_source() {
    let (k, at, step) = (3.0, [-0.9, 0.8], 1e-4);
    let moment = [Complex64::new(0.6, 0.0), Complex64::new(0.0, 0.8)];
    for (m, density) in [(Complex64::new(1e-3, 1e-4), 1.0), (Complex64::new(6.0, 1.0), 2.5)] {
        let chair = Scatterer::new("Chair").unwrap();
        let problem =
            Problem::new(&chair, k).contrast(m).relative_density(density).level(2).degree(2);
        let solution = problem.clone().point_source(&at).solve().unwrap();
        let change = solution.scattered_field(&[at]).unwrap()[0].im * 4.0;
        assert!(((decay_rates(&solution)[0][0] - 1.0) / change - 1.0).abs() < 1e-4);

        let solution = problem.dipole(&at, &moment).solve().unwrap();
        let work = |axis: usize| {
            let moved = |by: f64| [0, 1].map(|i| at[i] + if i == axis { by } else { 0.0 });
            let fields = solution.scattered_field(&[moved(step), moved(-step)]).unwrap();
            moment[axis].conj() * (fields[0] - fields[1]) / Complex64::new(0.0, 2.0 * step * k)
        };
        let change = (work(0) + work(1)).im * 8.0;
        assert!(((decay_rates(&solution)[0][0] - 1.0) / change - 1.0).abs() < 1e-4);
    }
}

/// By reciprocity, a dipole's far field with the scatterer's is a plane wave's field at the dipole.
#[test]
fn a_dipole_radiates_what_it_would_receive() {
    let solid = Scatterer::new("TwistedTile").unwrap();
    let (at, moment, towards) = ([1.4, -0.9, 1.1], [0.3, -0.5, 0.8], [0.0, 0.6, 0.8]);
    let problem = Problem::new(&solid, 2.0)
        .index(1.8)
        .level(1)
        .degree(1)
        .light(ElectricField::Linear([1.0, 0.0, 0.0]));
    let lit = problem.clone().plane_wave(&towards.map(|x: f64| -x)).solve().unwrap();
    let received: Complex64 =
        lit.total_field(&[at]).unwrap().iter().zip(moment).map(|(e, p)| e * p).sum();
    let emitter = problem.dipole(&at, &moment).solve().unwrap();
    let radiated = emitter.far_field_with_source(&[towards]).unwrap()[0];
    assert!((4.0 * PI * radiated - received).norm() < 1e-6, "{radiated} {received}");

    // Far away, the field at a point is the far field.
    let distance = 1e7;
    let far = emitter.total_field(&[towards.map(|x| distance * x)]).unwrap()[0];
    assert!((far * distance / Complex64::cis(2.0 * distance) - radiated).norm() < 1e-6);
}

#[test]
fn a_dipoles_near_field_is_hertzs() {
    let empty = Problem::new(&Scatterer::new("Cube").unwrap(), 2.0).contrast(0.0).level(0);
    let dipole = empty.light(ElectricField::Unpolarised).dipole(&[3.0, 0.0, 0.0], &[0.0, 0.0, 1.0]);
    let fields = dipole.solve().unwrap().total_field(&[[3.5, 0.0, 0.0], [3.0, 0.0, 0.5]]).unwrap();
    // At kr = 1, it is iΦ across the moment and 2(1 − i)Φ along it.
    let phi = Complex64::cis(1.0) / (2.0 * PI);
    assert!(
        (fields[2] - Complex64::I * phi).norm()
            + (fields[5] - Complex64::new(2.0, -2.0) * phi).norm()
            < 1e-14
    );
}

#[test]
fn a_wide_beam_is_a_plane_wave() {
    let [kite, solid] =
        [Scatterer::polygon(&KITE).unwrap(), Scatterer::new("TwistedTile").unwrap()];
    let [plane, space] =
        [&kite, &solid].map(|it| Problem::new(it, 4.0).contrast(1.5).level(1).degree(1));
    let cases = [
        (plane.clone().relative_density(2.0), &[0.6, 0.8][..]),
        (plane.light(ElectricField::InPlane), &[0.6, 0.8]),
        (space.clone(), &[0.0, 0.6, 0.8]),
        (space.light(ElectricField::V), &[0.0, 0.6, 0.8]),
    ];
    for (problem, along) in cases {
        let focus = &[0.3, -0.2, 0.1][..along.len()];
        let far_field = |problem: Problem| problem.solve().unwrap().far_field(&[focus]).unwrap();
        let [wave, beam] =
            [problem.clone().plane_wave(along), problem.gaussian_beam(along, 1e7, focus)]
                .map(far_field);
        assert!(wave.iter().zip(&beam).all(|(a, b)| (a - b).norm() < 1e-6), "{wave:?} {beam:?}");
    }
}

#[test]
fn a_beam_spreads_as_gauss_says() {
    let (k, waist) = (1e3, 0.2);
    let (rayleigh, origin) = (k * waist * waist / 2.0, 5.0);
    let speck = Scatterer::ball(1e-3).unwrap();
    let empty = Problem::new(&speck, k).contrast(0.0).level(0);
    for problem in [empty.clone(), empty.light(ElectricField::H)] {
        let beam =
            problem.gaussian_beam(&[0.0, 0.0, 1.0], waist, &[0.0, 0.0, origin]).solve().unwrap();
        for (x, z) in [(0.0, 0.0), (0.2, 0.0), (0.3, rayleigh), (0.1, -3.0 * rayleigh)] {
            let q = Complex64::new(1.0, z / rayleigh);
            let paraxial =
                Complex64::cis(k * (z + origin)) * (-x * x / (waist * waist) / q).exp() / q;
            let field = beam.total_field(&[[x, 0.0, z + origin]]).unwrap()[0];
            assert!((field - paraxial).norm() < 1e-4, "{field} {paraxial}");
        }
    }
}

/// In Born's approximation, a speck scatters the field at its place.
#[test]
fn a_speck_in_a_tight_focus_scatters_the_field_there() {
    let speck =
        Scatterer::new("Placed(shape: Cube, scale: 1e-3, shift: (0.3, 0.1, -0.4))").unwrap();
    let problem = Problem::new(&speck, 6.0).contrast(1e-6).level(0).light(ElectricField::H);
    let solution = problem.gaussian_beam(&[1.0, 2.0, 2.0], 0.3, &[0.1, 0.0, 0.0]).solve().unwrap();
    let centre = solution.elements()[0].barycentre;
    let field = solution.total_field(&[centre]).unwrap();
    let means = solution.coefficients().iter().map(|it| it / 1e-9f64.sqrt());
    assert!(field.iter().zip(means).all(|(a, b)| (a - b).norm() < 1e-5), "{field:?}");
    assert!(field[2].norm() > 1e-2, "a tight focus has a field that H lacks");
}

#[test]
fn a_function_may_stand_for_a_plane_wave() {
    let (k, unit) = (4e5, 1e-5);
    let wave = move |x: &[f64]| Complex64::cis(k * (0.6 * x[0] + 0.8 * x[1]));
    let kite = Scatterer::polygon(&KITE.map(|vertex| vertex.map(|x| unit * x))).unwrap();
    let solid = Scatterer::new("Placed(shape: TwistedTile, scale: 1e-5)").unwrap();
    let [plane, space] =
        [&kite, &solid].map(|it| Problem::new(it, k).contrast(3.0).level(1).degree(1));
    let in_plane =
        [plane.clone(), plane.clone().relative_density(2.0), plane.light(ElectricField::InPlane)];
    let light = space.light(ElectricField::V);
    let vector = move |x: &[f64]| [Complex64::ZERO, Complex64::ZERO, wave(x)];
    let pairs = in_plane
        .map(|it| [it.clone().plane_wave(&[0.6, 0.8]), it.incident_function(move |x| [wave(x)])]);
    for pair in pairs.into_iter().chain([[
        light.clone().plane_wave(&[0.6, 0.8, 0.0]),
        light.clone().incident_function(vector),
    ]]) {
        let [wave, function] = pair.map(|problem| problem.solve().unwrap());
        assert!(function.l2_error(&wave).unwrap() < 1e-6 * wave.l2_norm());
    }
    let scalar = light.incident_function(move |x| [wave(x)]).solve().unwrap_err();
    assert!(scalar.to_string().contains("3 value"), "{scalar}");
}

#[test]
fn bad_sources_are_refused() {
    let ball = Problem::new(&Scatterer::ball(1.0).unwrap(), 1.0).contrast(1.0).level(1);
    let light = ball.clone().light(ElectricField::Unpolarised);
    let cases = [
        (light.clone().dipole(&[0.0, 0.5, 0.0], &[1.0, 0.0, 0.0]), "in the scatterer"),
        (light.clone().dipole(&[0.0, 2.0, 0.0], &[0.0; 3]), "`moment`"),
        (light.clone().dipole(&[0.0, 2.0, 0.0], &[1.0; 2]), "3 components"),
        (light.gaussian_beam(&[0.0, 0.0, 1.0], 1.0, &[0.0; 3]), "needs a `polarisation`"),
        (ball.clone().gaussian_beam(&[0.0, 0.0, 1.0], -1.0, &[0.0; 3]), "`waist` must be positive"),
        (ball.gaussian_beam(&[0.0, 0.0, 1.0], 1.0, &[1e6, 0.0, 0.0]), "far from its focus"),
    ];
    for (problem, cause) in cases {
        let message = problem.solve().unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
