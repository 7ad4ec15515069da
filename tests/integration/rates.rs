//! Rates are fitted against true widths, and only where the errors have one.

use crate::common::{Row, Sandbox, number};

fn rates_of(sandbox: &Sandbox, experiment: &str) -> Vec<Row> {
    sandbox.write("a.ron", experiment);
    sandbox.run(&["run", "a.ron"]).exits(0);
    sandbox.csv("reports/a/rates.csv")
}

#[test]
fn a_mesh_has_one_width_however_it_is_asked_for() {
    let sandbox = Sandbox::new();
    // 0.2 and 0.15 give one mesh, that of level 4.
    let rates = rates_of(
        &sandbox,
        r#"Experiment(figures: [], defaults: (
            geometry: Koch, k: 2, m: 1, quadrature: Exact, measure: L2Error,
        ), studies: [
            Study(h: [0.3, 0.2, 0.15, 0.1], reference: (h: 0.05)),
            Study(level: "3..5", reference: (level: 6)),
        ])"#,
    );
    assert!((number(&rates[0], "rate") - number(&rates[1], "rate")).abs() < 1e-6, "{rates:?}");
    assert_eq!(rates[0]["points"], "3");
    let first = &sandbox.csv("reports/a/results.csv")[0];
    assert_eq!(number(first, "h"), 0.3);
    assert!((number(first, "mesh_width") - 2.0 / 9.0).abs() < 1e-12);
}

#[test]
fn a_quadrature_rule_has_one_width_too() {
    let rates = rates_of(
        &Sandbox::new(),
        r#"Experiment(figures: [], defaults: (
            geometry: Square, k: 2, m: 1, level: 2, measure: FarFieldError(count: 4),
            reference: (quadrature: Barycentre(regular: 0.01)),
        ), studies: [
            Study(quadrature: Barycentre(regular: [0.35, 0.2, 0.1, 0.085])),
            Study(quadrature: Barycentre(regular: ["h/2", "h/4", "h/8"])),
        ])"#,
    );
    assert!((number(&rates[0], "rate") - number(&rates[1], "rate")).abs() < 1e-6, "{rates:?}");
}

#[test]
fn errors_with_no_rate_get_a_reason_in_the_table_and_none_in_the_legend() {
    let sandbox = Sandbox::new();
    let rates = rates_of(
        &sandbox,
        r#"Experiment(defaults: (m: 1, measure: FarFieldError(count: 30)), studies: [
            Study(name: "coarse", geometry: Fudgeflake, k: 25, level: "3..5", quadrature: Exact,
                reference: (level: 6)),
            Study(name: "floor", geometry: Square, k: 1, degree: 3, level: "2..4", tolerance: 1e-3,
                reference: (level: 5)),
            Study(name: "hk", geometry: Square, parameters: (n: "1..3"), k: "n", level: "n + 2",
                reference: (level: 6)),
        ], figures: [Figure(panels: [Chart(x: h, y: FarFieldError)])])"#,
    );
    let reasons = ["not yet asymptotic", "floor", "`k` changes"];
    assert_eq!(rates.len(), reasons.len());
    for (row, reason) in rates.iter().zip(reasons) {
        assert!(row["rate"].is_empty() && row["reason"].contains(reason), "{row:?}");
    }
    assert!(!sandbox.read("reports/a/a.svg").contains("rate"));
    assert!(sandbox.read("reports/a/index.html").contains("no rate: the errors are not yet"));
}

#[test]
fn a_legend_says_when_its_rate_is_not_the_drawn_slope() {
    let sandbox = Sandbox::new();
    let rates = rates_of(
        &sandbox,
        r#"Experiment(defaults: (geometry: Square, k: 2, m: 1, measure: FarFieldError(count: 8)),
        studies: [
            Study(name: "near", level: "2..4", reference: (level: 5)),
            Study(name: "two", level: "2..3", reference: (level: 3, degree: 3)),
        ])"#,
    );
    assert!(number(&rates[0], "slope") > number(&rates[0], "rate") + 0.1);
    let near = sandbox.read("reports/a/near.svg");
    assert!(near.contains("corrected rate") && near.contains("(slope "));
    assert!(near.contains(&format!("{:.2}", number(&rates[0], "slope"))));
    assert_eq!(rates[1]["note"], "fitted through only two points");
    let two = sandbox.read("reports/a/two.svg");
    assert!(two.contains("two-point rate") && !two.contains("corrected") && !two.contains("slope"));
}

#[test]
fn a_rate_allows_for_the_error_of_a_reference_that_differs_in_more_than_its_mesh() {
    let rates = rates_of(
        &Sandbox::new(),
        r#"Experiment(figures: [], defaults: (geometry: Koch, k: 5, m: 1, level: "5..7",
            quadrature: Barycentre(alpha: 1), measure: [L2Error, FarFieldError(count: 36)]), studies: [
            Study(reference: (level: 8, quadrature: Barycentre(alpha: 2))),
            Study(reference: (level: 8, quadrature: Exact)),
            // The error is in the shape, so a higher degree makes the reference no better.
            Study(method: Prefractal, k: 1, level: "2..4", quadrature: Exact, measure: FarFieldError(count: 8),
                reference: (level: 5, degree: 1)),
        ])"#,
    );
    let of_prefractals = 2.0 - 4f64.ln() / 3f64.ln();
    let expected = [(0.99, 0.02), (1.98, 0.05), (0.99, 0.02), (1.98, 0.15), (of_prefractals, 0.05)];
    assert_eq!(rates.len(), expected.len());
    for (row, (rate, within)) in rates.iter().zip(expected) {
        assert!((number(row, "rate") - rate).abs() < within && row["note"].is_empty(), "{row:?}");
    }
}

#[test]
fn a_reference_by_accuracy_is_made_better_than_its_case() {
    let sandbox = Sandbox::new();
    let experiment = r#"Experiment(figures: [], defaults: (geometry: Fudgeflake, k: 3, m: 1,
        cases: [(level: 2, degree: 0), (level: 5, degree: 2), (level: 2, degree: 5)]), studies: [
        Study(name: "given", reference: (level: 6, degree: 5, tolerance: 1e-12),
            measure: [L2Error, FarFieldError(count: 8)]),
        Study(name: "l2_error", reference: (relative_accuracy: 1e-4), measure: L2Error),
        Study(name: "far_field_error", reference: (relative_accuracy: 1e-4), measure: FarFieldError(count: 8)),
    ])"#;
    sandbox.write("a.ron", experiment);
    let [solves, ..] = sandbox.run(&["run", "a.ron", "--json"]).exits(0).solves();
    for quantity in ["l2_error", "far_field_error"] {
        let [found, given] = [quantity, "given"].map(|study| sandbox.values("a", study, quantity));
        for (found, given) in found.iter().zip(given) {
            assert!((found.re / given.re - 1.0).abs() < 0.1, "{quantity}: {found}, not {given}");
        }
    }
    sandbox.run(&["cache", "gc", "--keep", "a.ron"]).exits(0);
    assert_eq!(sandbox.run(&["run", "a.ron", "--json"]).exits(0).solves(), [0, solves, 0]);
}

#[test]
fn an_error_is_left_out_if_its_reference_cannot_be_refined() {
    let sandbox = Sandbox::new();
    let experiment = |study: &str| {
        let text = format!("(figures: [], studies: [(geometry: Fudgeflake, k: 3, m: 1, {study})])");
        sandbox.write("a.ron", text);
    };
    experiment("cases: [(level: 5, degree: 2), (relative_accuracy: 1e-3)]");
    sandbox.run(&["run", "a.ron"]).exits(0);
    experiment("level: 5, degree: 2, reference: (relative_accuracy: 1e-3), measure: L2Error");
    sandbox.run(&["run", "a.ron", "--cached-only"]).exits(1).says("cannot be refined");
    assert!(!sandbox.read("reports/a/results.csv").contains("l2_error"));
}

#[test]
fn a_reference_that_is_worse_than_a_case_is_refused() {
    let sandbox = Sandbox::new();
    for (study, cause) in [
        (
            "quadrature: Barycentre, reference: (level: 2, quadrature: Exact)",
            "coarser than level 3",
        ),
        ("degree: [1, 3], reference: (degree: 2)", "lower degree than the case of degree 3"),
    ] {
        let problem = "geometry: Koch, k: 1, m: 1, level: 3, measure: L2Error";
        sandbox.write("a.ron", format!("(studies: [({problem}, {study})])"));
        sandbox.run(&["run", "a.ron"]).exits(2).says(cause);
    }
}

#[test]
fn an_unsure_rate_meets_no_expectation() {
    let sandbox = Sandbox::new();
    for study in [
        // The steps alternate.
        r#"geometry: Koch, degree: 3, level: "4..6", reference: (level: 7, degree: 4)"#,
        // The errors level off at that of the reference.
        r#"geometry: Fudgeflake, degree: 2, level: "3..5", reference: (level: 8, degree: 1)"#,
    ] {
        let expected = "measure: L2Error, expect: Rate(of: L2Error, at_least: 1)";
        sandbox
            .write("a.ron", format!("(figures: [], studies: [(k: 2, m: 4, {study}, {expected})])"));
        sandbox.run(&["run", "a.ron"]).exits(1);
        let row = &sandbox.csv("reports/a/rates.csv")[0];
        assert!(number(row, "rate") > 1.0 && row["note"].starts_with("unsure"), "{row:?}");
    }
}

#[test]
fn a_sequence_that_changes_the_mesh_and_the_degree_has_a_rate_against_the_unknowns() {
    let sandbox = Sandbox::new();
    let rates = rates_of(
        &sandbox,
        r#"Experiment(defaults: (geometry: Square, k: 3, m: 1, measure: L2Error,
            reference: (level: 4, degree: 4)), studies: [
            Study(name: "cases", cases: [(level: 1, degree: 0), (level: 2, degree: 1), (level: 3, degree: 2)]),
            Study(name: "formulas", parameters: (n: "1..3"), level: "n", degree: "n - 1"),
            Study(name: "steps", cases: [(level: [1, 2], degree: 1), (level: 3, degree: 2)]),
            Study(name: "product", level: "1..3", degree: [1, 2]),
        ])"#,
    );
    let against: Vec<_> = rates.iter().map(|row| (&*row["against"], &*row["points"])).collect();
    assert_eq!(
        against,
        [("unknowns", "3"), ("unknowns", "3"), ("unknowns", "3"), ("h", "3"), ("h", "3")]
    );
    assert_eq!(rates[0]["rate"], rates[1]["rate"]);
    assert!(rates[0]["note"].starts_with("the rate rises with the degree"), "{:?}", rates[0]);

    let results = sandbox.csv("reports/a/results.csv");
    let log = |row: usize, column: &str| number(&results[row], column).ln();
    let ends = (log(0, "re") - log(2, "re")) / (log(2, "unknowns") - log(0, "unknowns"));
    assert!((number(&rates[0], "rate") / ends - 1.0).abs() < 0.05, "{ends}: {:?}", rates[0]);
    let chart = sandbox.read("reports/a/cases.svg");
    assert!(chart.contains("unknowns") && chart.contains("rate"));
}
