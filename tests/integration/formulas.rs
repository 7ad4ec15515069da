//! Formulas of columns and quantities in charts and expectations, and the time of a solve.

use std::collections::BTreeSet;

use crate::common::{Sandbox, number};

const STUDY: &str = r#"geometry: Square, k: [2, 3], m: 1, level: "2..4", reference: (level: 5),
    measure: [L2Error, L2Norm, FarField(count: 8)]"#;

fn write(sandbox: &Sandbox, expect: &str, figures: &str) {
    sandbox.write(
        "a.ron",
        format!("(studies: [({STUDY}, expect: [{expect}])],\nfigures: [{figures}])"),
    );
}

/// Where the markers of a figure's first curve are, in any order.
fn markers(sandbox: &Sandbox, name: &str) -> BTreeSet<String> {
    let svg = sandbox.read(format!("reports/a/{name}.svg"));
    let paths = svg.split("<path fill=\"#0072b2\" d=\"M").skip(1);
    paths.map(|path| path.split('l').next().unwrap().to_owned()).collect()
}

#[test]
fn the_rate_of_a_formula_is_corrected_as_that_of_its_error() {
    let sandbox = Sandbox::new();
    let rates = [
        ("L2Error", "MeshWidth", 1.0),
        ("\"l2_error\"", "\"k*h\"", 1.0),
        ("\"k*l2_error^2\"", "h", 2.0),
        ("\"l2_error/h\"", "\"sqrt(unknowns)\"", 0.0),
        ("L2Error", "\"1/h^2\"", -0.5),
        ("unknowns", "\"k*h\"", -2.0),
    ];
    let expect = rates.map(|(of, against, is)| {
        format!("Rate(of: {of}, against: {against}, is: {is}, within: 0.05, where: (k: 2))")
    });
    write(&sandbox, &expect.join(", "), "");
    sandbox.run(&["run", "a.ron"]).exits(0);
    let mut rows = sandbox.csv("reports/a/rates.csv");
    rows.retain(|row| row["passed"] == "true");
    let q = number(&rows[0], "rate");
    assert!(number(&rows[0], "slope") > q + 0.05 && rows.len() == rates.len());
    for (row, rate) in rows.iter().zip([q, q, 2.0 * q, 1.0 - q, -q / 2.0, -2.0]) {
        assert!((number(row, "rate") - rate).abs() < 1e-9, "{rate}: {row:?}");
    }
    assert_eq!([&rows[1]["against"], &rows[2]["quantity"]], ["k*h", "k*l2_error^2"]);
}

#[test]
fn a_formula_may_be_bounded_or_have_a_value_at_each_probe() {
    let sandbox = Sandbox::new();
    let identity = r#"Value(of: "far_field*conj(far_field) - abs(far_field)^2 + l2_norm/l2_norm", is: 1, within: 1e-12)"#;
    write(&sandbox, &format!("{identity}, Bounded(of: iterations, below: 50)"), "");
    sandbox.run(&["run", "a.ron"]).exits(0).prints("2 of 2");
    let [errors, norms] = ["l2_error", "l2_norm"].map(|it| sandbox.values("a", "study-1", it));
    let worst = errors.iter().zip(norms).map(|(a, b)| a.re / b.re).fold(0.0, f64::max);
    for (factor, code) in [(1.001, 0), (0.999, 1)] {
        write(
            &sandbox,
            &format!("Bounded(of: \"l2_error/l2_norm\", below: {})", factor * worst),
            "",
        );
        sandbox.run(&["run", "a.ron"]).exits(code);
    }
}

#[test]
fn a_chart_of_formulas_has_their_values() {
    let sandbox = Sandbox::new();
    let chart = |name: &str, fields: &str| {
        format!(
            "(name: {name}, panels: [Chart({fields}, x_label: x, y_label: y, title: t, x_scale: Linear, y_scale: Linear)])"
        )
    };
    let figures = [
        chart("formula", r#"x: "k*h", y: "-l2_norm/k", where: (k: 3)"#),
        chart(
            "data",
            r#"data: Data(file: "cases.csv", x: "k*h", y: "-l2_norm/k", line: Solid, label: "")"#,
        ),
        chart("part", r#"x: "degrees/45", y: far_field, part: Imaginary, where: (k: 3, level: 4)"#),
        chart("imag", r#"x: probe, y: "imag(far_field)", where: (k: 3, level: "k + 1")"#),
    ];
    sandbox.write("a.ron", format!("(studies: [({})], figures: [])", STUDY.replace("[2, 3]", "3")));
    sandbox.run(&["run", "a.ron"]).exits(0);
    sandbox.write("cases.csv", sandbox.read("reports/a/cases.csv"));
    write(&sandbox, "", &figures.join(", "));
    sandbox.run(&["run", "a.ron"]).exits(0);

    let points = |name| markers(&sandbox, name);
    assert_eq!(points("formula").len(), 3);
    assert_eq!(points("formula"), points("data"));
    assert_eq!(points("imag").len(), 8);
    assert_eq!(points("imag"), points("part"));
}

#[test]
fn a_formula_is_typeset_and_a_measures_name_stays_text() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.ron",
        r#"(defaults: (geometry: Square, k: 2, m: 1, level: "1..3"), studies: [
            (name: "one", measure: L2Norm(name: "h/2")), (name: "two <b>", measure: L2Norm),
        ], figures: [
            (name: "named", panels: [Chart(x: h, y: "h/2")]),
            (name: "formula", note: "<b> & $x$", panels: [Chart(x: "k*h^2", y: "l2_norm/k")]),
        ])"#,
    );
    sandbox.run(&["run", "a.ron"]).exits(0);
    let named = sandbox.read("reports/a/named.svg");
    assert!(named.contains(" norm") && !named.contains("two"), "{named}");
    let formula = sandbox.read("reports/a/formula.svg");
    assert!(formula.contains(">·<") && formula.contains(" norm / ") && !formula.contains('^'));
    assert!(formula.contains("&lt;b&gt; &amp; ") && !formula.contains("<b>"));
}

#[test]
fn a_slip_in_a_formula_is_refused_at_its_place_before_any_solve() {
    let sandbox = Sandbox::new();
    for (x, y, cause) in [
        ("k*h", "l2_eror/l2_norm", "did you mean `l2_error`"),
        ("k*hh", "l2_error", "unknown name `hh`"),
        ("k h", "l2_error", "unknown column"),
        ("k*", "l2_error", "it ends"),
        ("h", "2*pi", "names no column"),
        ("h", "geometry*2", "unknown name `geometry`"),
        ("2*degrees", "l2_norm", "no measure that has `degrees`"),
    ] {
        write(&sandbox, "", &format!("(panels: [Chart(x: {x:?}, y: {y:?})])"));
        sandbox.run(&["run", "a.ron"]).exits(2).says(cause).says("a.ron:3:");
    }
    for rate in [r#"of: "l2_eror/2""#, r#"of: L2Error, against: "1/l2_eror""#] {
        write(&sandbox, &format!("Rate({rate}, at_least: 1)"), "");
        sandbox.run(&["run", "a.ron"]).exits(2).says("did you mean `l2_error`").says("a.ron:2:");
    }
    assert!(sandbox.files("cache").is_empty());
}

#[test]
fn seconds_are_drawn_but_are_in_no_file_that_must_repeat() {
    let sandbox = Sandbox::new();
    write(
        &sandbox,
        r#"Rate(of: seconds, against: unknowns, at_least: -100), Rate(of: "l2_error*seconds", at_least: -100),
            Bounded(of: seconds, below: 1000)"#,
        r#"(name: "time", panels: [Chart(x: "1000*seconds", y: L2Error)]),
            (name: "plain", panels: [Chart(x: "k*h", y: "l2_error/l2_norm")])"#,
    );
    let files = [
        "results.csv",
        "cases.csv",
        "rates.csv",
        "convergence-study-1.tex",
        "plain.svg",
        "time.svg",
    ];
    let run = |cache: &str| {
        let run = sandbox.run(&["run", "a.ron", "--cache", cache]).exits(0);
        run.prints("seconds");
        files.map(|file| sandbox.read(format!("reports/a/{file}")))
    };
    let [first, cached, again] = ["cache", "cache", "other"].map(run);
    assert!(first == cached, "a cached solve has the time that it took");
    assert!(first[..5] == again[..5] && first[5] != again[5]);
    assert!(first[..5].iter().all(|text| !text.contains("seconds")));
    assert_eq!(sandbox.csv("reports/a/rates.csv").len(), 2);
}
