//! `Backscatter` and `Mueller`, against closed forms and against the far fields that they come from.

use std::f64::consts::PI;

use num_complex::Complex64;

use crate::common::{Run, Sandbox, number};
use crate::figures::{assert_shows, labels};

fn run(sandbox: &Sandbox, fields: &str) -> Run {
    sandbox.write("it.ron", format!("Experiment({fields}, figures: [])"));
    sandbox.run(&["run", "it.ron", "--json"])
}

#[track_caller]
fn assert_near(found: f64, expected: f64, relative: f64) {
    assert!((found - expected).abs() <= relative * expected.abs(), "{found} is not {expected}");
}

#[test]
fn a_small_weak_scatterer_has_the_backscatter_of_rayleigh_and_born() {
    let sandbox = Sandbox::new();
    let studies = r#"defaults: (geometry: Placed(shape: Cube, scale: 1e-3), k: 2, m: 1e-5, level: 0,
        quadrature: Exact, measure: Backscatter), studies: [
        Study(name: "sound"), Study(name: "light", waves: Electromagnetic),
        Study(name: "plane", geometry: Placed(shape: Square, scale: 1e-3)),
    ]"#;
    run(&sandbox, studies).exits(0);
    let value = |study, quantity| sandbox.values("it", study, quantity)[0].re;
    let amplitude: f64 = 4.0 * 1e-5 * 1e-9 / (4.0 * PI);
    assert_near(value("sound", "target_strength"), 20.0 * amplitude.log10(), 1e-6);
    assert_near(value("light", "radar_cross_section"), 4.0 * PI * amplitude.powi(2), 1e-4);
    assert_near(value("light", "lidar_ratio"), 8.0 * PI / 3.0, 1e-4);
    assert!(value("light", "linear_depolarisation_ratio") < 1e-12);
    // In the plane |F|² = (k²m|Ω|)²/(8πk).
    assert_near(value("plane", "radar_cross_section"), (4.0 * 1e-5 * 1e-6f64).powi(2) / 8.0, 1e-4);
}

#[test]
fn a_target_strength_is_relative_to_the_metre_in_any_unit() {
    let sandbox = Sandbox::new();
    let experiment = r#"Experiment(defaults: (length_unit: "mm", k: 2e-3, m: 1e-5, level: 0,
        measure: Backscatter), studies: [
        Study(name: "solid", geometry: Cube, expect: Value(of: target_strength, is: -289.943, within: 1e-3)),
        Study(name: "tumbling", geometry: Cube, incident: RandomOrientation),
        Study(name: "microns", geometry: Placed(shape: Cube, scale: 1e3), length_unit: "um", k: 2e-6),
        Study(name: "plane", geometry: Square),
    ])"#;
    sandbox.write("it.ron", experiment);
    sandbox.run(&["run", "it.ron"]).exits(0);
    let strength = |study| sandbox.values("it", study, "target_strength")[0].re;
    // Born's amplitudes, with k = 2 per metre and sides of 1e-3 metres.
    for study in ["solid", "tumbling", "microns"] {
        assert_near(strength(study), 20.0 * (4.0 * 1e-5 * 1e-9 / (4.0 * PI)).log10(), 1e-6);
    }
    let in_the_plane = (4.0 * 1e-5 * 1e-6f64).powi(2) / (16.0 * PI);
    assert_near(strength("plane"), 10.0 * in_the_plane.log10(), 1e-5);
    assert_shows(&labels(&sandbox, "it/microns"), &["target strength (dB) re 1 m²"]);
    assert_shows(&labels(&sandbox, "it/plane"), &["target strength (dB) re 1 m"]);
}

#[test]
fn the_mueller_matrix_and_the_depolarisation_agree_with_a_far_field() {
    let sandbox = Sandbox::new();
    let studies = r#"defaults: (waves: Electromagnetic, k: 1.5, m: (1.5, 0.2), level: 0, degree: 1,
        geometry: Union([Cube, Placed(shape: Cube, shift: (1, 0, 0)), Placed(shape: Cube, shift: (1, 1, 0)),
            Placed(shape: Cube, shift: (1, 1, 1))]),
        measure: [Mueller(degrees: 90), Backscatter, FarField(directions: [(1, 0, 0), (0, 0, -1)])]),
        studies: [
            Study(name: "linear", incident: PlaneWave(polarisation: (0.6, 0.8, 0))),
            Study(name: "circular", incident: PlaneWave(polarisation: (1, "i", 0))),
        ]"#;
    assert_eq!(run(&sandbox, studies).exits(0).solves(), [4, 0, 0]);
    let field = |study, probe: usize| {
        ["x", "y", "z"].map(|axis| sandbox.values("it", study, &format!("far_field_{axis}"))[probe])
    };
    // Bohren and Huffman's equation 2.84.
    let stokes = |parallel: Complex64, perpendicular: Complex64| {
        let [along, across] = [parallel.norm_sqr(), perpendicular.norm_sqr()];
        let mixed = 2.0 * parallel * perpendicular.conj();
        [along + across, along - across, mixed.re, -mixed.im]
    };
    let half = Complex64::from(0.5f64.sqrt());
    for (study, [x, y]) in
        [("linear", [0.6, 0.8].map(Complex64::from)), ("circular", [half, half * Complex64::I])]
    {
        let [_, far_y, far_z] = field(study, 0);
        let scattered = stokes(-1.5 * far_z, -1.5 * far_y);
        for (row, expected) in (1..).zip(scattered) {
            let element = |column| sandbox.values("it", study, &format!("s{row}{column}"))[0].re;
            let found: f64 =
                (1..).zip(stokes(x, -y)).map(|(column, own)| element(column) * own).sum();
            assert!((found - expected).abs() < 1e-6 * scattered[0], "{study}, row {row}");
        }
    }
    let [x, y, _] = field("linear", 1);
    let ratio = (0.8 * x - 0.6 * y).norm_sqr() / (0.6 * x + 0.8 * y).norm_sqr();
    assert!(ratio > 1e-3);
    assert_near(sandbox.values("it", "linear", "linear_depolarisation_ratio")[0].re, ratio, 1e-10);
}

#[test]
fn the_scattering_plane_holds_z_and_the_wave_at_its_azimuth() {
    let sandbox = Sandbox::new();
    let polars = [0.0, 0.001, 40.0, -40.0, 179.999, 180.0];
    let studies = format!(
        r#"studies: [Study(name: "box", geometry: Box(size: (2, 1, 0.5)), k: 2, m: 1e-7, level: 0,
            degree: 5, incident: PlaneWave(polar: {polars:?}, azimuth: [0, 25]),
            measure: [PhaseFunction(degrees: 70), PhaseFunction(degrees: 70, azimuth: 30), CrossSections])]"#
    );
    run(&sandbox, &studies).exits(0);
    let rows = sandbox.csv("reports/it/results.csv");
    let mut rows = rows.iter().filter(|row| row["quantity"] == "phase_function");
    let mut scattering = sandbox.values("it", "box", "scattering_cross_section").into_iter();
    let sin_cos = |degrees: f64| degrees.to_radians().sin_cos();
    for (polar, azimuth) in polars.into_iter().flat_map(|polar| [(polar, 0.0), (polar, 25.0)]) {
        let [(sin, cos), (y, x)] = [polar, azimuth].map(sin_cos);
        let frame = [[sin * x, sin * y, cos], [cos * x, cos * y, -sin], [-y, x, 0.0]];
        let total = scattering.next().unwrap().re;
        for turn in [0.0, 30.0] {
            let row = rows.next().unwrap();
            let [(out, on), (across, within)] = [70.0, turn].map(sin_cos);
            // Born's amplitude is the Fourier transform of the box.
            let mut amplitude = 4.0 * 1e-7 / (4.0 * PI);
            for (axis, (name, side)) in [("x", 2.0), ("y", 1.0), ("z", 0.5)].into_iter().enumerate()
            {
                let [forward, down, round] = frame.map(|vector| vector[axis]);
                let scattered = on * forward + out * (within * down + across * round);
                assert!((number(row, name) - scattered).abs() < 1e-12, "{row:?}");
                let phase = (scattered - forward) * side;
                amplitude *= if phase == 0.0 { side } else { side * phase.sin() / phase };
            }
            assert_near(number(row, "re") * total, amplitude * amplitude, 1e-5);
        }
    }
}

#[test]
fn a_wave_that_is_turned_has_the_mueller_matrix_of_a_body_that_is_turned_back() {
    let sandbox = Sandbox::new();
    let screw = "Union([Cube, Placed(shape: Cube, shift: (1, 0, 0)), \
                 Placed(shape: Cube, shift: (1, 1, 0)), Placed(shape: Cube, shift: (1, 1, 1))])";
    let studies = format!(
        r#"defaults: (waves: Electromagnetic, k: 1.5, m: (1.5, 0.2), level: 0, geometry: {screw},
            measure: Mueller(degrees: [0, 70])), studies: [
            Study(name: "tilted body", geometry: Placed(shape: {screw}, axis: (0, 1, 0), degrees: -45)),
            Study(name: "polar", incident: PlaneWave(polar: 45)),
            Study(name: "vector", incident: PlaneWave(direction: (1, 0, 1), polarisation: (0, 1, 0))),
            Study(name: "spun body", geometry: Placed(shape: {screw}, axis: (0, 0, 1), degrees: -25)),
            Study(name: "wave's azimuth", incident: PlaneWave(polar: 0, azimuth: 25)),
            Study(name: "plane's azimuth", measure: Mueller(degrees: [0, 70], azimuth: 25)),
        ]"#
    );
    run(&sandbox, &studies).exits(0);
    for (body, waves) in
        [("tilted body", ["polar", "vector"]), ("spun body", ["wave's azimuth", "plane's azimuth"])]
    {
        let matrices = |study| -> Vec<_> {
            let element = |i| sandbox.values("it", study, &format!("s{}{}", 1 + i / 4, 1 + i % 4));
            (0..16).flat_map(element).collect()
        };
        let expected = matrices(body);
        for study in waves {
            for (found, element) in matrices(study).iter().zip(&expected) {
                assert!((found - element).norm() < 1e-6 * expected[1].re, "{study}: {found}");
            }
        }
    }
}

#[test]
fn measures_that_the_waves_do_not_have_are_refused() {
    let sandbox = Sandbox::new();
    let light = "waves: Electromagnetic";
    for (fields, cause) in [
        ("geometry: Cube, measure: Mueller".to_owned(), "is for light"),
        (format!("geometry: Koch, {light}, measure: Mueller"), "needs a solid"),
        ("geometry: Koch, measure: PhaseFunction(azimuth: 90)".to_owned(), "remove `azimuth`"),
        (format!("geometry: Cube, {light}, measure: FarField"), "polarisation: (1, 0, 0)"),
        ("geometry: Koch, incident: RandomOrientation, measure: FarField".to_owned(), "amplitudes"),
        (
            "geometry: Koch, incident: PointSource(at: (3, 0)), measure: Backscatter".to_owned(),
            "plane wave",
        ),
    ] {
        run(&sandbox, &format!("studies: [Study(k: 1, m: 1, level: 0, {fields})]"))
            .exits(2)
            .says(cause);
    }
}
