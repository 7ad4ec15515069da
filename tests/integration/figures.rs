//! Figures: the experiments that ship, what is drawn, and what is refused.

use std::fs;
use std::path::Path;

use crate::common::{Row, Sandbox, number};

const EXPERIMENTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/experiments");

/// The text of each label in a figure.
pub fn labels(sandbox: &Sandbox, figure: &str) -> Vec<String> {
    let svg = sandbox.read(format!("reports/{figure}.svg"));
    let untagged =
        |line: &str| line.split('<').filter_map(|tag| Some(tag.split_once('>')?.1)).collect();
    svg.lines().filter(|line| line.contains("<text")).map(untagged).collect()
}

#[track_caller]
pub fn assert_shows(labels: &[String], expected: &[&str]) {
    for text in expected {
        assert!(labels.iter().any(|label| label == text), "no `{text}` in {labels:?}");
    }
}

fn with_panels(panels: &str) -> String {
    format!(
        r#"Experiment(
            studies: [Study(
                name: "koch", geometry: Koch, k: [2, 3], m: 1, level: "2..4", reference: (level: 5),
                measure: [L2Error, FarField(count: 12)],
            )],
            figures: [Figure(panels: [{panels}])],
        )"#
    )
}

#[test]
fn every_experiment_that_ships_is_accepted() {
    let sandbox = Sandbox::new();
    let files = sandbox.files(EXPERIMENTS);
    assert!(files.len() > 14);
    for file in files.iter().filter(|file| file.extension().is_some_and(|end| end == "ron")) {
        sandbox.run(&["plan", file.to_str().unwrap(), "--max-memory", "8GB"]).exits(0);
    }
}

#[test]
fn a_copy_of_figure_9_follows_its_new_geometry_and_wavenumbers() {
    let sandbox = Sandbox::new();
    let mut text = fs::read_to_string(Path::new(EXPERIMENTS).join("fig9.ron")).unwrap();
    for (old, new) in [
        ("k: [5, 7.5, 10, 15, 20, 30]", "k: [2, 3.5]"),
        ("geometry: Gosper", "geometry: Twindragon"),
        ("geometry: Koch", "geometry: Fudgeflake"),
        ("m: 1, level: \"1..9\"", "m: 0.5, level: \"1..3\""),
        ("\"1..8\"", "\"1..3\""),
        ("(level: 9)", "(level: 4)"),
        ("(level: 10)", "(level: 4)"),
        ("count: 2000", "count: 20"),
    ] {
        assert!(text.contains(old), "{old}");
        text = text.replace(old, new);
    }
    sandbox.write("copy.ron", text);
    sandbox.run(&["run", "copy.ron"]).exits(0).says("is not checked");

    let labels = labels(&sandbox, "copy/copy");
    assert_shows(&labels, &["(b) Twindragon, R = h0", "(e) Twindragon, R = h0/10", "O(h2)"]);
    assert!(labels.iter().any(|label| label.ends_with("m = 0.5")), "{labels:?}");
    let rates = sandbox.csv("reports/copy/rates.csv");
    assert_eq!(rates.len(), 12);
    // A legend gives each rate of the table, and no other.
    let entry = |row: &Row| {
        let doubt = if row["note"].contains("unsure") { "unsure " } else { "" };
        let points = if row["points"] == "2" { "two-point " } else { "" };
        let name = format!("{doubt}corrected {points}rate");
        let (rate, slope) = (row["rate"].parse::<f64>().ok()?, number(row, "slope"));
        Some(format!("k = {}, {name} {rate:.2} (slope {slope:.2})", number(row, "k")))
    };
    let mut entries: Vec<_> = rates.iter().filter_map(entry).collect();
    let mut shown: Vec<_> = labels.into_iter().filter(|label| label.contains("rate")).collect();
    entries.sort();
    shown.sort();
    assert!(entries.len() >= 8 && shown == entries, "{shown:?} {entries:?}");
}

#[test]
fn meshes_are_drawn_without_a_solve_in_three_formats() {
    let sandbox = Sandbox::new();
    assert_eq!(sandbox.run(&["reproduce", "fig12", "--json"]).exits(0).solves(), [0, 0, 0]);
    assert_shows(&labels(&sandbox, "fig12/fig12"), &["(a) j = 0, N = 1", "(d) j = 3, N = 1128"]);
    let file = |kind: &str| fs::read(sandbox.path(format!("reports/fig12/fig12.{kind}"))).unwrap();
    assert!(file("png").starts_with(b"\x89PNG") && file("pdf").starts_with(b"%PDF"));
    // 180 mm at 300 dots to the inch.
    assert_eq!(u32::from_be_bytes(file("png")[16..20].try_into().unwrap()), 2126);
}

#[test]
fn every_kind_of_panel_is_labelled_from_its_data() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "data/theirs.csv",
        "Their results\r\n\r\nN;Error\r\n10;0,5\r\n100;0,05\r\n1000;\r\n",
    );
    let panels = r#"
        Chart(x: unknowns, y: l2_error, guide: -0.5, data: Data(file: "theirs.csv", x: "n", y: "error")),
        Chart(x: k, y: FarField, probe: 3, part: Real),
        Polar(of: FarField, radius: Relative, where: (level: 4)),
        Solution(where: (k: 3, level: 2), pixels: 40, edges: true),
        Field(where: (k: 2, level: 2), pixels: 40, of: Scattered, part: Modulus),
        Mesh(geometry: Cube, level: 1, z: 0.25, colour: Classes)"#;
    sandbox.write("data/all.ron", with_panels(panels));
    sandbox.run(&["run", "data/all.ron"]).exits(0).says("no point is drawn for line 6");
    let expected = [
        "theirs",
        "O(N−0.5)",
        "wavenumber k",
        "far field Re F",
        "level 3",
        "log10(|F| / min |F|)",
        "Re uN",
        "|us|",
        "(f) Cube, z = 0.25",
    ];
    assert_shows(&labels(&sandbox, "all/all"), &expected);
}

#[test]
fn without_figures_every_measure_gets_a_chart() {
    let sandbox = Sandbox::new();
    let experiment = r#"Experiment(studies: [Study(
        geometry: Square, cases: [(k: 1, m: 0.5), (k: 2, m: 0.4), (k: 3, m: 0.3)], level: 2,
        measure: [CrossSections, FarField(count: 36), PhaseFunction(count: 36), ConditionNumber],
    )])"#;
    sandbox.write("plain.ron", experiment);
    sandbox.run(&["run", "plain.ron"]).exits(0);
    let expected =
        ["extinction cross section", "far field |F|", "phase function", "condition number"];
    assert_shows(&labels(&sandbox, "plain/plain"), &expected);
}

#[test]
fn a_faulty_figure_is_refused_before_any_solve() {
    let sandbox = Sandbox::new();
    for (panel, cause) in [
        ("Chart(x: h, y: l2_eror)", "did you mean `l2_error`"),
        ("Chart(x: unknown, y: L2Error)", "did you mean `unknowns`"),
        ("Chart(x: h, y: ConditionNumber)", "unknown column or measure"),
        ("Chart(x: method, y: L2Error)", "not a number"),
        ("Chart(x: degrees, y: L2Error)", "no measure that has `degrees`"),
        ("Chart(x: h, y: FarField, probe: 12)", "no probe 12"),
        (r#"Chart(x: h, y: L2Error, study: "kock")"#, "did you mean `koch`"),
        (r#"Chart(x: h, y: L2Error, title: "{geomtry}")"#, "did you mean `geometry`"),
        (r#"Chart(x: h, y: L2Error, data: Data(file: "absent.csv"))"#, "absent.csv"),
        ("Chart(x: h, y: L2Error, y_scale: Log, y_range: (0, 1))", "above zero"),
        ("Polar(of: L2Error)", "on a circle"),
        ("Field(where: (k: 7))", "no case"),
        ("Field(plane: XZ)", "plane shape"),
        ("Mesh(geometry: Koch, level: 40)", "too fine"),
        ("Mesh(geometry: Gosper, method: Prefractal, level: 1)", "Koch"),
        ("Feild()", "did you mean `Field`"),
    ] {
        sandbox.write("faulty.ron", with_panels(panel));
        sandbox.run(&["run", "faulty.ron"]).exits(2).says("faulty.ron:6:").says(cause);
        assert!(sandbox.files("cache").is_empty() && sandbox.files("reports").is_empty());
    }
}

#[test]
fn a_chart_may_show_data_alone() {
    let sandbox = Sandbox::new();
    sandbox.write("theirs.csv", "N,error\n10,0.5\n100,0.05\n");
    let chart = r#"Chart(data: Data(file: "theirs.csv", label: "Theirs"), y_scale: Log)"#;
    sandbox.write("alone.ron", format!("(figures: [(panels: [{chart}])])"));
    sandbox.run(&["run", "alone.ron"]).exits(0);
    assert_shows(&labels(&sandbox, "alone/alone"), &["Theirs", "10−1"]);
}
