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
            Study(name: "hp", geometry: Square, k: 3, reference: (level: 3, degree: 3),
                cases: [(level: 1, degree: 0), (level: 2, degree: 1), (level: 3, degree: 2)]),
        ], figures: [Figure(panels: [Chart(x: h, y: FarFieldError)])])"#,
    );
    let reasons = ["not yet asymptotic", "floor", "`degree` changes"];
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
    assert!(sandbox.read("reports/a/near.svg").contains("corrected rate"));
    assert_eq!(rates[1]["note"], "fitted through only two points");
    let two = sandbox.read("reports/a/two.svg");
    assert!(two.contains("two-point rate") && !two.contains("corrected"));
}
