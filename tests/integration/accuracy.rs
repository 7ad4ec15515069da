//! What a user sees of a search for an accuracy: its values, its warnings and its doubts.

use fracscat::{Complex64, ErrorKind, Problem, Scatterer};

use crate::common::{Run, Sandbox, number};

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
