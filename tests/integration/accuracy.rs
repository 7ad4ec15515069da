//! What a user sees of a search for an accuracy: its values, its warnings and its doubts.

use fracscat::{Complex64, ErrorKind, FieldValue, Problem, Scatterer};

use crate::common::{Row, Run, Sandbox, number};

fn run(studies: &str, options: &[&str]) -> (Sandbox, Run) {
    let sandbox = Sandbox::new();
    sandbox.write("it.ron", format!("Experiment(figures: [], studies: [{studies}])"));
    let run = sandbox.run(&[&["run", "it.ron"], options].concat());
    (sandbox, run)
}

#[test]
fn a_relative_accuracy_is_the_same_in_any_unit_and_a_loose_absolute_one_is_named() {
    let study = |accuracy: &str| {
        format!(
            "Study(name: \"ice\", geometry: [Koch, Placed(shape: Koch, scale: 1e-7)], {accuracy},
                size_parameter: 2, index: 2.5, measure: CrossSections)"
        )
    };
    let (sandbox, relative) = run(&study("relative_accuracy: 1e-3"), &[]);
    assert!(!relative.exits(0).stderr.contains("not small"));
    let efficiencies = sandbox.values("it", "ice", "extinction_efficiency");
    assert!((efficiencies[0] - efficiencies[1]).norm() < 1e-7, "{efficiencies:?}");

    let (_, absolute) = run(&study("accuracy: 1e-3"), &[]);
    absolute.exits(0).says("not small beside the far field").says("relative_accuracy");
    let tiny = Problem::new(&Scatterer::new("Koch").unwrap(), 0.01).contrast(1.0).accuracy(1e-3);
    assert!(tiny.solve().unwrap().warning().unwrap().contains("not small"));
}

#[test]
fn a_doubt_reaches_the_table_and_the_exit_code() {
    // The bump lies between the nodes of every mesh that fits.
    let study = r#"Study(name: "bump", geometry: Square, k: 2, accuracy: 1e-5,
        m: "1 + 2e4*exp(-1e8*((x-0.13)^2+(y-0.07)^2))", measure: FarField(count: 1))"#;
    let (sandbox, outcome) = run(study, &["--max-memory", "90MB"]);
    outcome.exits(1).says("was not reached").says("samples miss").says("the result is from");
    let row = &sandbox.csv("reports/it/results.csv")[0];
    assert!(row["unsure"].contains("samples miss") && number(row, "estimated_error") > 1e-4);
}

#[test]
fn the_library_refuses_an_accuracy_that_it_cannot_confirm() {
    let problem = Problem::new(&Scatterer::new("Square").unwrap(), 1.0).contrast(1.0);
    let error = problem.relative_accuracy(1e-15).solve().unwrap_err();
    assert_eq!(error.kind(), ErrorKind::AccuracyNotReached);
    assert!(error.to_string().contains("rounding"), "{error}");
    let best = error.best_solution().unwrap();
    let extinction = best.cross_sections().unwrap().extinction;
    let finer =
        Problem::new(&Scatterer::new("Square").unwrap(), 1.0).contrast(1.0).level(4).degree(5);
    assert!(
        (finer.tolerance(1e-13).solve().unwrap().cross_sections().unwrap().extinction - extinction)
            .abs()
            < 1e-11
    );
}

/// The limit is from an independent implementation, and is good to 1e-5.
#[test]
fn sound_on_a_fractal_is_extrapolated_alike_in_a_run_and_in_the_library() {
    let limit = Complex64::new(0.313851, 0.622281);
    let study = r#"Study(name: "dense", geometry: Fudgeflake, k: 5, m: 0.4, relative_density: 1.5,
        accuracy: 3e-4, measure: [FarField(directions: [(0, 1)]), CrossSections])"#;
    let (sandbox, outcome) = run(study, &[]);
    outcome.exits(0);
    assert_eq!(sandbox.csv("reports/it/results.csv")[0]["extrapolated"], "true");
    let value = |quantity| sandbox.values("it", "dense", quantity)[0];
    assert!((value("far_field") - limit).norm() < 3e-4);
    // The optical theorem holds only if both sides are extrapolated.
    let extinction = (Complex64::cis(-std::f64::consts::FRAC_PI_4) * value("far_field")).im
        * (8.0 * std::f64::consts::PI / 5.0).sqrt();
    assert!((value("scattering_cross_section").re - extinction).abs() < 2e-5);

    let problem = Problem::new(&Scatterer::new("Fudgeflake").unwrap(), 5.0).contrast(0.4);
    let solution = problem.relative_density(1.5).accuracy(3e-4).solve().unwrap();
    assert!(solution.is_extrapolated());
    assert!((solution.far_field(&[[0.0, 1.0]]).unwrap()[0] - value("far_field")).norm() < 1e-12);
    let scattering = solution.cross_sections().unwrap().scattering;
    assert!((scattering - value("scattering_cross_section").re).abs() < 1e-12);
}

fn row(sandbox: &Sandbox, study: &str, quantity: &str) -> Row {
    let is_wanted = |row: &Row| row["study"] == study && row["quantity"] == quantity;
    sandbox.csv("reports/it/results.csv").into_iter().find(is_wanted).unwrap()
}

#[track_caller]
fn assert_within_its_error(row: &Row, exact: f64, fraction: f64) {
    let (value, error) = (number(row, "re"), number(row, "value_error"));
    assert!((value - exact).abs() <= error && error <= fraction * exact, "{value} ± {error}");
}

/// The exact values are those of the disc's series, and of the ellipsoid's polarisability.
#[test]
fn absorption_is_held_to_the_accuracy_and_a_gallery_mode_is_never_passed_over() {
    let studies = r#"
        Study(name: "mode", geometry: Disc(radius: 1), k: 16.50386770799066, index: (1.85, 1e-7),
            measure: CrossSections),
        Study(name: "flake", geometry: Ellipsoid(semi_axes: (1, 0.5, 0.0981)), waves: Electromagnetic,
            k: 0.001, m: (0.421, 0.01), relative_accuracy: 5e-2, measure: CrossSections,
            incident: PlaneWave(direction: (0, 1, 0), polarisation: (0, 0, 1)))"#;
    let (sandbox, outcome) = run(studies, &["--max-memory", "2GB"]);
    outcome.exits(1).says("1e-2 was not reached").says("sharp resonance");
    assert_within_its_error(&row(&sandbox, "mode", "absorption_cross_section"), 0.12119, 100.0);
    assert_within_its_error(&row(&sandbox, "flake", "absorption_cross_section"), 1.1478e-6, 5e-2);
}

/// The exact values are those of the series.
#[test]
fn a_search_stops_soon_where_a_coarse_mesh_is_right_and_shows_its_progress() {
    let studies = r#"
        Study(name: "wire", geometry: Disc(radius: 1), waves: Electromagnetic, k: 0.01, index: 4,
            incident: PlaneWave(polarisation: InPlane), relative_accuracy: 3e-2, measure: CrossSections),
        Study(name: "skin", geometry: Disc(radius: 1), k: 3, m: -1e4, measure: CrossSections)"#;
    let (sandbox, outcome) = run(studies, &[]);
    outcome.exits(0).says("the largest far field is 1.8").says(" ± ");
    for (study, exact, fraction) in [("wire", 3.843468e-06, 3e-2), ("skin", 4.927836, 1e-2)] {
        let row = row(&sandbox, study, "scattering_cross_section");
        assert_within_its_error(&row, exact, fraction);
        assert!(number(&row, "unknowns") < 5e4);
    }
}

#[test]
fn a_given_mesh_warns_of_a_large_error_unless_it_is_one_step_of_a_convergence() {
    let studies = r#"
        Study(name: "echo", geometry: Koch, k: 30, m: 1, level: 6, measure: Backscatter),
        Study(name: "bump", geometry: Square, k: 5, level: 3, degree: 2, measure: FarField(degrees: 90),
            m: "1e-6*exp(-1e5*((x - 0.11)^2 + (y - 0.07)^2))"),
        Study(name: "corner", geometry: Square, waves: Electromagnetic, k: 2, m: -3, level: [2, 3],
            incident: PlaneWave(polarisation: InPlane), degree: 1, measure: CrossSections),
        Study(name: "steps", geometry: Koch, k: 10, m: 1, level: [1, 3, 5], degree: 2, measure: Backscatter),
        Study(name: "errors", geometry: Koch, k: 10, m: 1, level: 1, reference: (level: 3), measure: L2Error)"#;
    let (sandbox, outcome) = run(studies, &[]);
    let stderr = outcome.exits(0).stderr;
    let is_warned =
        |study| stderr.contains(&format!("study `{study}`: the estimated error is over"));
    assert_eq!(
        ["echo", "bump", "corner", "steps", "errors"].map(is_warned),
        [true, true, true, false, false]
    );
    assert_within_its_error(&row(&sandbox, "echo", "radar_cross_section"), 0.050, f64::INFINITY);
    assert_eq!(row(&sandbox, "errors", "l2_error")["value_error"], "");
}

#[test]
fn a_weak_echo_is_refined_alike_in_a_run_and_in_the_library_and_its_error_is_everywhere() {
    let study = r#"Study(name: "echo", geometry: Koch, k: 30, m: 1, measure: Backscatter)"#;
    let (sandbox, outcome) = run(study, &["--json"]);
    let json = outcome.exits(0).json();
    let in_table = row(&sandbox, "echo", "radar_cross_section");
    let [value, error] = ["re", "value_error"].map(|column| number(&in_table, column));
    assert!(error < 1e-2 * value);
    let in_json = json["cases"][0]["measured"][0]["value_error"][0].as_f64().unwrap();
    let in_cases =
        number(&sandbox.csv("reports/it/cases.csv")[0], "radar_cross_section_value_error");
    assert!((in_json / error - 1.0).abs() < 1e-12 && in_cases == error);

    let problem = Problem::new(&Scatterer::new("Koch").unwrap(), 30.0).contrast(1.0);
    let solution = problem.clone().solve().unwrap();
    assert!(solution.unknowns() < number(&in_table, "unknowns") as usize);
    let measured = solution.measure(&FieldValue::parse("Backscatter"), None).unwrap();
    let found = &measured.quantities[0];
    assert_eq!((found.values[0].re, found.value_errors[0]), (value, error));
    let finer = problem.level(7).degree(4).solve().unwrap().backscatter().unwrap();
    assert!((finer.radar_cross_section - value).abs() < error);
}

#[test]
fn a_search_foresees_that_its_average_would_not_fit_and_hands_over_the_one_that_did() {
    let study = r#"Study(name: "ice", geometry: Cube, waves: Electromagnetic, k: 3, index: 1.311,
        incident: RandomOrientation, relative_accuracy: 1e-6, measure: CrossSections)"#;
    let (sandbox, outcome) = run(study, &["--max-memory", "300MB"]);
    outcome.exits(1).says("of memory").says("the result is from");
    let row = row(&sandbox, "ice", "extinction_cross_section");
    assert!(number(&row, "value_error") < 1e-2 * number(&row, "re"));
}

#[test]
fn an_inward_corner_is_within_the_estimate_at_a_high_degree() {
    let study = |name: &str, mesh: &str| {
        format!(
            "Study(name: \"{name}\", geometry: Chair, k: 1.2, index: (1.311, 0.01), {mesh},
                waves: Electromagnetic, measure: CrossSections,
                incident: PlaneWave(direction: (0.14, 1.08), polarisation: InPlane)),"
        )
    };
    let studies = study("coarse", "level: 1, degree: 4") + &study("fine", "level: 5, degree: 4");
    let (sandbox, outcome) = run(&studies, &[]);
    outcome.exits(0);
    let rows = sandbox.csv("reports/it/results.csv");
    let of = |row: &&Row| row["quantity"] == "absorption_cross_section";
    let [coarse, fine] = Vec::from_iter(rows.iter().filter(of))[..] else { panic!("{rows:?}") };
    let error = (number(coarse, "re") - number(fine, "re")).abs();
    assert!((error..10.0 * error).contains(&number(coarse, "value_error")), "{error:e} {coarse:?}");
}
