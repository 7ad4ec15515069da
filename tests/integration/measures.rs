//! Values that the pipeline makes from several solves.

use num_complex::Complex64;

use crate::common::{Sandbox, largest, number};

fn run(studies: &str, options: &[&str]) -> (Sandbox, crate::common::Run) {
    let sandbox = Sandbox::new();
    sandbox.write("it.ron", format!("Experiment({studies}, figures: [])"));
    let run = sandbox.run(&[&["run", "it.ron", "--json"], options].concat());
    (sandbox, run)
}

#[track_caller]
fn assert_close(found: Complex64, expected: impl Into<Complex64>, within: f64) {
    let expected = expected.into();
    assert!((found - expected).norm() <= within, "{found} is not {expected}");
}

#[test]
fn a_field_error_is_the_largest_difference_from_the_reference() {
    let (sandbox, run) = run(
        r#"defaults: (geometry: Gosper, k: 4, m: 0.5), studies: [
            Study(name: "error", level: 2, reference: (level: 3), measure: [FarFieldError(count: 7)]),
            Study(name: "fields", level: [2, 3], measure: [FarField(count: 7)]),
        ]"#,
        &[],
    );
    assert_eq!(run.exits(0).solves(), [2, 0, 0]);
    // Each solve keeps its far field, and the estimate of its error.
    assert_eq!(sandbox.entries("values").len(), 4);
    let fields = sandbox.values("it", "fields", "far_field");
    let difference = largest((0..7).map(|i| (fields[i] - fields[7 + i]).norm()));
    assert!(difference > 1e-3);
    assert_close(sandbox.values("it", "error", "far_field_error")[0], difference, 1e-15);
}

#[test]
fn orientations_average_intensities() {
    let (sandbox, run) = run(
        r#"defaults: (geometry: Chair, k: 5, m: (0.5, 0.1), level: 2, quadrature: Exact,
            measure: [CrossSections, PhaseFunction(count: 6), L2Norm]), studies: [
            Study(name: "mean", incident: Orientations(count: 3)),
            Study(name: "each", incident: [PlaneWave(degrees: 0), PlaneWave(degrees: 120), PlaneWave(degrees: 240)]),
        ]"#,
        &[],
    );
    run.exits(0);
    let [mean, each] = ["mean", "each"].map(|study| {
        let sandbox = &sandbox;
        move |quantity: &str| sandbox.values("it", study, quantity)
    });
    let scattering = each("scattering_cross_section");
    let total: Complex64 = scattering.iter().sum();
    assert!((scattering[0] - scattering[1]).norm() > 1e-3);
    assert_close(mean("scattering_cross_section")[0], total / 3.0, 1e-7);
    let weighted = |values: &[Complex64], first: usize, step: usize| {
        (0..3).map(|i| values[first + step * i] * scattering[i]).sum::<Complex64>() / total
    };
    assert_close(mean("asymmetry")[0], weighted(&each("asymmetry"), 0, 1), 1e-7);
    for (angle, value) in mean("phase_function").into_iter().enumerate() {
        assert_close(value, weighted(&each("phase_function"), angle, 6), 1e-7);
    }
    let squares: Complex64 = each("l2_norm").iter().map(|norm| norm * norm).sum();
    assert_close(mean("l2_norm")[0], (squares / 3.0).sqrt(), 1e-7);
    // The chair has area 3/4, and efficiencies are over the width of the disc of that area.
    let width = 2.0 * (0.75 / std::f64::consts::PI).sqrt();
    let lost = mean("scattering_efficiency")[0] + mean("absorption_efficiency")[0];
    assert_close(lost * width, mean("extinction_cross_section")[0], 1e-6);
}

#[test]
fn an_accuracy_is_reached_or_its_shortfall_is_reported() {
    let study = |k: u32, accuracy: &str| {
        format!(
            r#"studies: [Study(name: "koch", geometry: Fudgeflake, k: {k}, m: 1, accuracy: {accuracy},
                measure: [FarField(directions: [(0, 1)])])]"#
        )
    };
    let (sandbox, cold) = run(&study(5, "1e-5"), &[]);
    let [solves, ..] = cold.exits(0).solves();
    assert!(solves >= 2);
    let limit = Complex64::new(-0.227780399, 1.575789544);
    assert_close(sandbox.values("it", "koch", "far_field")[0], limit, 1e-5);
    let row = &sandbox.csv("reports/it/results.csv")[0];
    assert!(number(row, "estimated_error") <= 1e-5 && number(row, "degree") >= 1.0);
    let tables = sandbox.tables("it");
    assert_eq!(sandbox.run(&["run", "it.ron", "--json"]).solves(), [0, solves, 0]);
    assert_eq!(sandbox.tables("it"), tables);

    // Room for the first solve of the search, and no more.
    let plan = sandbox.run(&["plan", "it.ron", "--json", "--cache", "empty"]).json();
    let room = format!("{}B", plan["peak_memory"]);
    let (sandbox, short) = run(&study(5, "1e-5"), &["--max-memory", &room]);
    short.exits(1).says("was not reached").says("of memory").says("the result is from");
    assert_close(sandbox.values("it", "koch", "far_field")[0], limit, 0.1);

    // Refining is no use here, so the search must end long before the memory does.
    let (sandbox, hopeless) = run(&study(1, "1e-16"), &["--max-memory", "1GB"]);
    hopeless.exits(1).says("rounding errors allow no better than").says("the result is from");
    let error = number(&sandbox.csv("reports/it/results.csv")[0], "estimated_error");
    assert!((1e-13..2e-12).contains(&error), "{error:e}");
}

#[test]
fn a_stall_is_flagged_and_left_out_of_the_fits_while_the_rest_finish() {
    let studies = |limit: u32| {
        format!(
            r#"defaults: (geometry: Koch, k: 20, m: 1, reference: (level: 8), measure: [L2Error]),
            studies: [
                Study(name: "fine", level: "5..7"),
                Study(name: "stalls", level: "6..7", tolerance: 1e-9, max_iterations: {limit},
                    reference: (level: 8, tolerance: 1e-8, max_iterations: 2000)),
            ]"#
        )
    };
    let (sandbox, cold) = run(&studies(1), &[]);
    assert_eq!(cold.exits(1).says("residual").says("max_iterations").solves(), [4, 0, 2]);
    let rows = sandbox.csv("reports/it/results.csv");
    assert_eq!(rows.len(), 5);
    assert!(rows.iter().all(|row| (row["converged"] == "true") == (row["study"] == "fine")));
    let rates = sandbox.csv("reports/it/rates.csv");
    let fitted = rates.iter().filter(|row| !row["rate"].is_empty());
    assert_eq!(fitted.map(|row| &row["study"]).collect::<Vec<_>>(), ["fine"]);

    let tables = sandbox.tables("it");
    assert_eq!(sandbox.run(&["run", "it.ron", "--json"]).exits(1).solves(), [0, 4, 2]);
    assert_eq!(sandbox.tables("it"), tables);
    sandbox.write("it.ron", format!("Experiment({}, figures: [])", studies(300)));
    assert_eq!(sandbox.run(&["run", "it.ron", "--json"]).exits(0).solves(), [2, 4, 0]);
}

#[test]
fn a_contrast_with_gain_somewhere_fails_only_its_own_solve() {
    let (sandbox, run) = run(
        r#"studies: [Study(name: "lens", geometry: Square, k: 2, level: 2, m: ["1 + x", "1 + i*x"])]"#,
        &[],
    );
    assert_eq!(run.exits(1).says("Im m").solves(), [1, 0, 1]);
    assert_eq!(sandbox.values("it", "lens", "l2_norm").len(), 1);
}
