//! Rates, expectations, tables and pages.

mod comparing;
mod standing_alone;

use crate::common::{Sandbox, number};

/// A small convergence study, with more of its fields.
fn study(fields: &str) -> String {
    format!(
        r#"Experiment(studies: [Study(
            name: "flake", geometry: Fudgeflake, k: 3, m: 1, level: "3..6", reference: (level: 7),
            measure: [L2Error, FarFieldError(count: 16), L2Norm], {fields}
        )], figures: [])"#
    )
}

#[test]
fn a_false_expectation_is_missed_and_named() {
    let sandbox = Sandbox::new();
    sandbox.write("true.ron", study("expect: [Rate(of: L2Error, is: 1, within: 0.1)]"));
    sandbox.run(&["check", "true.ron"]).exits(0);

    sandbox.write("false.ron", study("expect: [Rate(of: L2Error, is: 3, within: 0.1)]"));
    let run = sandbox.run(&["check", "false.ron"]).exits(1);
    let rates = sandbox.csv("reports/false/rates.csv");
    let missed = rates.iter().find(|row| row["passed"] == "false").unwrap();
    let observed = number(missed, "rate");
    assert!((observed - 1.0).abs() < 0.1, "{observed}");
    run.prints(&format!(
        "flake: l2_error: expected rate 3 ± 0.1 against h, observed {observed:.3}"
    ));
}

#[test]
fn a_wrong_quadrature_misses_its_rate() {
    let sandbox = Sandbox::new();
    // Against exact quadrature on the same mesh, rules of width h² leave an error like h⁴, unless
    // the canonical integrals have a single node.
    let experiment = |singular: &str| {
        let widths =
            ["regular", "smooth", "source", "functional"].map(|w| format!("{w}: \"h^2/h0\""));
        let rule = format!("Barycentre(singular: \"{singular}\", {})", widths.join(", "));
        study(&format!("quadrature: {rule}, expect: [Rate(of: FarFieldError, is: 4, within: 0.4)]"))
            .replace("(level: 7)", "(quadrature: Exact)")
            .replace("Fudgeflake", "Chair")
    };
    sandbox.write("right.ron", experiment("h"));
    sandbox.run(&["check", "right.ron"]).exits(0);

    sandbox.write("wrong.ron", experiment("h0"));
    let run = sandbox.run(&["check", "wrong.ron"]).exits(1);
    let rates = sandbox.csv("reports/wrong/rates.csv");
    let observed = number(rates.iter().find(|row| row["passed"] == "false").unwrap(), "rate");
    assert!(observed < 2.5, "{observed}");
    run.prints("flake: far_field_error: expected rate 4")
        .prints(&format!("observed {observed:.3}"));
}

#[test]
fn bounds_and_values_name_their_worst_case() {
    let sandbox = Sandbox::new();
    let expect = "expect: [Bounded(of: L2Error, below: 1e-9), Bounded(of: L2Norm, below: 10),
        Value(of: L2Norm, is: 50, within: 1, where: (level: 5))]";
    sandbox.write("bounds.ron", study(expect));
    let report = sandbox.run(&["check", "bounds.ron", "--json"]).exits(1).json();
    let verdicts = report["reports"][0]["expectations"].as_array().unwrap();
    let met: Vec<_> = verdicts.iter().map(|verdict| verdict["met"] == true).collect();
    assert_eq!(met, [false, true, false]);
    let message = |i: usize| verdicts[i]["message"].as_str().unwrap();
    assert!(message(0).starts_with("flake, level = 3: l2_error: expected below 1e-9, observed"));
    assert!(message(2).starts_with("flake, level = 5: l2_norm: expected 50 ± 1, observed"));
}

#[test]
fn the_reference_enters_no_fit() {
    let sandbox = Sandbox::new();
    let expect = "expect: [Rate(of: L2Error, is: 1, within: 0.2)]";
    sandbox.write("all.ron", study(expect).replace("3..6", "3..7"));
    sandbox.run(&["run", "all.ron"]).exits(0);
    assert_eq!(sandbox.csv("reports/all/rates.csv")[0]["fitted_over"], "level 4, 5, 6");

    sandbox.write("two.ron", study(expect).replace("3..6", "6..7"));
    sandbox.run(&["check", "two.ron"]).exits(1).prints("no rate");
}

#[test]
fn every_swept_field_has_its_own_rates() {
    let sandbox = Sandbox::new();
    let incident = "incident: [PlaneWave(degrees: 0), PlaneWave(degrees: 45)]";
    sandbox.write("swept.ron", study(incident).replace("k: 3", "k: [2, 3]"));
    sandbox.run(&["run", "swept.ron"]).exits(0);
    let rates = sandbox.csv("reports/swept/rates.csv");
    let cases = rates.iter().map(|row| (&row["k"], &row["incident"], &row["quantity"]));
    assert_eq!((rates.len(), cases.collect::<std::collections::HashSet<_>>().len()), (8, 8));
    let table = sandbox.read("reports/swept/convergence-flake.tex");
    assert_eq!(table.matches("\\\\\n").count(), 1 + 4 * 4, "{table}");
}

#[test]
fn a_report_replaces_the_last_whole_and_keeps_other_files() {
    let sandbox = Sandbox::new();
    let experiment = |name: &str| {
        let panels = "panels: [Mesh(geometry: Square, level: 1)]";
        format!(r#"Experiment(figures: [Figure(name: "{name}", width: 30, {panels})])"#)
    };
    sandbox.write("reports/index.html", "my page");
    sandbox.write("reports/a/notes.txt", "my notes");
    sandbox.write("a.ron", experiment("old"));
    sandbox.run(&["run", "a.ron"]).exits(0);
    sandbox.write("reports/a/new.png", "my picture");
    sandbox.write("a.ron", experiment("new"));
    sandbox.run(&["run", "a.ron"]).exits(0).says("kept-1-new.png");

    let files = sandbox.files("reports/a");
    let names: Vec<_> =
        files.iter().map(|path| path.file_name().unwrap().to_str().unwrap()).collect();
    let expected = "cases.csv index.html kept-1-new.png new.pdf new.png new.svg notes.txt \
        provenance.json rates.csv rates.tex resolved.ron results.csv";
    assert_eq!(names.join(" "), expected);
    assert_eq!(sandbox.read("reports/a/kept-1-new.png"), "my picture");
    assert_eq!(sandbox.read("reports/kept-1-index.html"), "my page");
    assert!(sandbox.read("reports/index.html").contains(r#"href="a/index.html""#));
}

#[test]
fn names_stay_text() {
    let sandbox = Sandbox::new();
    let name = r"=1+1 <i>&_%/../../x";
    let experiment = study("").replace("\"flake\"", &format!("\"{name}\"")).replace(
        "figures: []",
        &format!(
            r#"title: "{name}", figures: [Figure(name: "../{name}", caption: "{name}",
                panels: [Chart(x: h, y: L2Error, title: "{{study}}")])]"#
        ),
    );
    sandbox.write("names.ron", experiment);
    sandbox.run(&["run", "names.ron"]).exits(0);
    assert_eq!(sandbox.csv("reports/names/results.csv")[0]["study"], format!("'{name}"));
    assert!(sandbox.read("reports/names/rates.tex").contains(r"\textless{}i\textgreater{}\&\_\%"));
    for page in ["index.html", "names/index.html", "names/1-1-i-_-x.svg"] {
        let text = sandbox.read(format!("reports/{page}"));
        assert!(text.contains("&lt;i&gt;&amp;") && !text.contains("<i>"), "{page}");
    }
    let outside = |path: &&std::path::PathBuf| !path.starts_with(sandbox.path("reports/names"));
    assert_eq!(sandbox.files("reports").iter().filter(outside).count(), 1);
}

#[test]
fn the_provenance_can_repeat_the_run() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ron", study(""));
    sandbox.run(&["run", "a.ron"]).exits(0);
    let provenance: serde_json::Value =
        serde_json::from_str(&sandbox.read("reports/a/provenance.json")).unwrap();
    assert_eq!(provenance["version"], env!("CARGO_PKG_VERSION"));
    assert_eq!(provenance["solves"].as_array().unwrap().len(), 5);
    sandbox.write("b.ron", provenance["experiment"].as_str().unwrap());
    assert_eq!(sandbox.run(&["run", "b.ron", "--json"]).exits(0).solves(), [0, 5, 0]);
    assert_eq!(sandbox.tables("a"), sandbox.tables("b"));
}
