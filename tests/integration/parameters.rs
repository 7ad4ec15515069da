//! The user's own swept numbers, and references that are formulas of their cases.

use fracscat::{FieldValue, Problem, Scatterer};

use crate::common::{Sandbox, number};

fn write(sandbox: &Sandbox, defaults: &str, study: &str) {
    sandbox.write("a.ron", format!("(defaults: ({defaults}), studies: [(name: s,\n{study})])"));
}

#[test]
fn a_parameter_gives_the_solves_and_values_of_its_numbers_typed_out() {
    let sandbox = Sandbox::new();
    let study = |a: &str, b: &str| {
        format!(
            r#"geometry: Placed(shape: Box(size: ("{a}", 1)), shift: ("{b}/10", 0)), k: "1 + {a}",
            m: "{a}/4 + x*y/{b}", level: "{a}", incident: PlaneWave(direction: ("{a}", 1)),
            reference: (level: "level + 1"),
            measure: [ScatteredField(points: [("5*{a}", 0)]), ScatteredFieldError(radius: "{b}*h0", count: "4*{a}")]"#
        )
    };
    let mut typed = Vec::new();
    for (a, b) in [("1", "2"), ("2", "4")] {
        write(&sandbox, "", &study(a, b));
        sandbox.run(&["run", "a.ron"]).exits(0);
        typed.extend(sandbox.csv("reports/a/results.csv"));
    }
    write(&sandbox, r#"parameters: (a: [1, 2], b_0: "2*a")"#, &study("a", "B0"));
    assert_eq!(sandbox.run(&["run", "a.ron", "--json"]).exits(0).solves(), [0, 4, 0]);
    let rows = sandbox.csv("reports/a/results.csv");
    assert_eq!(rows.len(), typed.len());
    for (row, typed) in rows.iter().zip(&typed) {
        assert!(
            ["k", "m", "level", "x", "re", "im"].iter().all(|&it| row[it] == typed[it]),
            "{row:?}"
        );
        assert_eq!([number(row, "a"), number(row, "b_0") / 2.0], [number(row, "level"); 2]);
    }
    assert_eq!(rows[0]["geometry"], "Placed (a = 1, b_0 = 2)");
    assert_eq!(sandbox.csv("reports/a/cases.csv")[1]["b_0"], "4.0");

    let again = sandbox.run(&["run", "reports/a/resolved.ron", "--json"]).exits(0);
    assert_eq!(again.solves(), [0, 4, 0]);
    assert_eq!(sandbox.tables("resolved"), sandbox.tables("a"));
}

#[test]
fn parameters_are_inherited_replaced_and_taken_back_one_by_one() {
    let sandbox = Sandbox::new();
    write(
        &sandbox,
        "parameters: (a: 1, b: [2, 3], c: 9), geometry: Square, m: 1, level: 0",
        r#"parameters: (c: None), k: "a*b", cases: [(), (parameters: (b: 5)), (parameters: (a: 2, b: 4))]"#,
    );
    sandbox.run(&["run", "a.ron"]).exits(0);
    let rows = sandbox.csv("reports/a/results.csv");
    assert_eq!(Vec::from_iter(rows.iter().map(|row| number(row, "k"))), [2.0, 3.0, 5.0, 8.0]);
    assert!(!rows[0].contains_key("c"));
    sandbox.run(&["run", "reports/a/resolved.ron"]).exits(0);
    assert_eq!(sandbox.tables("resolved"), sandbox.tables("a"));
}

#[test]
fn curves_panels_and_rates_run_along_a_parameter() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "a.ron",
        r#"(studies: [(
            parameters: (weak: [1e-2, 1e-3, 1e-4], q: [1, 2]), geometry: Square, k: [1, 2], level: 1,
            m: ["weak^q", "3*weak^q"], measure: CrossSections,
            expect: [Rate(of: scattering_cross_section, against: weak, is: "2*q", within: 0.01, where: (k: 1))],
        )], figures: [(panels: [Chart(x: weak, y: scattering_cross_section, where: (k: 1), panel_per: q,
            title: "power {q}")])])"#,
    );
    sandbox.run(&["run", "a.ron"]).exits(0).prints("4 of 4");
    let rates = sandbox.csv("reports/a/rates.csv");
    for row in &rates {
        assert!(row["weak"].is_empty() && row["points"] == "3", "{row:?}");
        assert_eq!(number(row, "expected"), 2.0 * number(row, "q"));
    }
    let figure = sandbox.read("reports/a/a.svg");
    for text in ["(b) power 2", "3*weak^q, rate ", "4.00"] {
        assert!(figure.contains(text), "{text}: {figure}");
    }
}

#[test]
fn a_reference_follows_its_case() {
    let sandbox = Sandbox::new();
    let problem = "geometry: Square, k: 2, m: 1, measure: L2Error";
    write(
        &sandbox,
        problem,
        "cases: [(level: 1, reference: (level: 3, degree: 1)), (level: 2, reference: (level: 4, degree: 1))]",
    );
    sandbox.run(&["run", "a.ron"]).exits(0);
    let typed = sandbox.values("a", "s", "l2_error");
    write(
        &sandbox,
        problem,
        r#"level: [1, 2], reference: (level: "level + 2", degree: "degree + 1")"#,
    );
    assert_eq!(sandbox.run(&["run", "a.ron", "--json"]).exits(0).solves(), [0, 4, 0]);
    assert_eq!(sandbox.values("a", "s", "l2_error"), typed);

    write(&sandbox, problem, r#"level: [1, 2], reference: (h: "h/4", degree: 1)"#);
    sandbox.run(&["run", "a.ron"]).exits(0);
    for (by_width, by_level) in sandbox.values("a", "s", "l2_error").iter().zip(typed) {
        assert!((by_width.re / by_level.re - 1.0).abs() < 1e-6);
    }
}

#[test]
fn a_bad_parameter_is_refused_at_its_place() {
    let sandbox = Sandbox::new();
    for (study, cause) in [
        ("parameters: (k: 1)", "`k` is the name of a field"),
        ("parameters: (Unknowns: 1)", "name of a column"),
        ("parameters: (seconds: 1)", "name of a column"),
        ("parameters: (l2_norm: 1)", "the quantity `l2_norm`"),
        ("parameters: (a: 1), measure: L2Norm(name: a)", "name of a measure"),
        ("parameters: (sin: 1)", "a function or a constant"),
        ("parameters: (e: 1)", "a function or a constant"),
        ("parameters: (h0: 1)", "a function or a constant"),
        ("parameters: (x: 1)", "a coordinate"),
        ("parameters: (\"a b\": 1)", "could not name"),
        ("parameters: (a: 1, A: 2)", "given twice"),
        ("parameters: [1, 2]", "names with their values"),
        ("parameters: (a: \"2i\")", "must be real"),
        ("parameters: (a: \"b\", b: 1)", "`b` has no value here"),
        ("parameters: (a: \"1..200\", b: \"1..200\")", "limit of 10,000 combinations"),
        ("parameters: (width: 1), k: \"2*widht\"", "did you mean `width`"),
        ("parameters: (a: [2, 3]), level: \"a/2\"", "but it is 1.5 (a = 3)"),
        ("parameters: (a: [2, 3]), measure: FarField(count: \"a\")", "same number of probes"),
        (
            "parameters: (a: 1), expect: Bounded(of: L2Norm, below: 9, where: (a: 2))",
            "has this `a`",
        ),
        ("measure: L2Error, reference: (level: \"levle + 2\")", "did you mean `level`"),
        (
            "measure: L2Error, accuracy: 0.1, reference: (level: \"level + 2\")",
            "`level` has no value",
        ),
        ("measure: L2Error, reference: (level: [\"level + 1\", 5])", "a reference is one solve"),
    ] {
        write(&sandbox, "geometry: Square, k: 1, m: 1, level: 1", study);
        sandbox.run(&["run", "a.ron"]).exits(2).says(cause).says("a.ron:2:");
    }
}

#[test]
fn the_command_line_and_the_library_take_parameters() {
    let sandbox = Sandbox::new();
    let options = ["--geometry", "Disc(radius: \"r\")", "--k", "2", "--m", "r*x^2", "--level", "2"];
    sandbox
        .run(&[&["solve", "--parameters", "(r: [0.5, 1])"], &options[..]].concat())
        .exits(0)
        .prints("r = 0.5");
    assert_eq!(sandbox.csv("reports/solve/cases.csv")[1]["radius"], "1.0");

    let problem = Problem::new(&Scatterer::new("Square").unwrap(), 2.0).level(1);
    let field = |(name, text)| (name, FieldValue::parse(text));
    let mut with_parameter = problem.clone();
    with_parameter.set_fields(&[("parameters", "(a: 3)"), ("m", "a*x^2")].map(field)).unwrap();
    let [found, typed] =
        [with_parameter, problem.clone().set("m", "3*x^2")].map(|it| it.solve().unwrap());
    assert_eq!(found.coefficients(), typed.coefficients());
    let alone = problem.set("parameters", "(a: 3)").set("m", "1").solve().unwrap_err();
    assert!(alone.to_string().contains("together with the fields"), "{alone}");

    let fields = [
        ("geometry", "Square"),
        ("parameters", "(a: [1, 2])"),
        ("k", "a"),
        ("m", "1"),
        ("level", "0"),
    ];
    let report =
        fracscat::sweep(&fields.map(field), sandbox.path("cache"), sandbox.path("out")).unwrap();
    assert_eq!(report.results.columns().last(), Some("a"));
    assert_eq!(
        Vec::from_iter(report.results.rows().map(|row| row.number("a"))),
        [Some(1.0), Some(2.0)]
    );
}
