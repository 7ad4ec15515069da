//! The tables of a report, its default charts, and what it says about the files that it replaces.

mod index;

use crate::common::{Row, Sandbox, number};
use crate::figures::{assert_shows, labels};

const SWEEP: &str = r#"Experiment(figures: [], studies: [
    Study(name: "α–scan", geometry: Square, k: [1, 2], m: 1, level: "1..2", reference: (level: 3),
        measure: [CrossSections, L2Error, FarField(count: 2), TotalField(radius: 2, count: 9)]),
    Study(name: "norm", geometry: Koch, k: 1, m: -0.5, level: 1),
])"#;

#[test]
fn each_case_has_one_row_with_the_values_of_the_long_table() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ron", SWEEP);
    sandbox.run(&["run", "a.ron"]).exits(0);
    let cases = sandbox.csv("reports/a/cases.csv");
    assert_eq!(cases.len(), 5);
    for row in sandbox.csv("reports/a/results.csv") {
        let is_its_case = |case: &&Row| ["study", "k", "level"].iter().all(|&c| row[c] == case[c]);
        let case = cases.iter().find(is_its_case).unwrap();
        match row["quantity"].as_str() {
            "total_field" => assert!(!case.keys().any(|name| name.starts_with("total"))),
            "far_field" => {
                let heading = |part| format!("far_field_{}_{part}", row["probe"]);
                assert_eq!(
                    [&case[&heading("re")], &case[&heading("im")]],
                    [&row["re"], &row["im"]]
                );
            }
            quantity => assert_eq!(case[quantity], row["re"]),
        }
    }
    assert_eq!(cases[4]["asymmetry"], "");
    assert!(sandbox.read("reports/a/index.html").contains(">extinction cross section</th>"));
    let latex = sandbox.read("reports/a/rates.tex");
    assert!(latex.is_ascii() && latex.contains(r"$\alpha${--}scan"), "{latex}");
}

#[test]
fn the_library_returns_the_table_that_it_writes() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ron", SWEEP);
    let [file, cache, out] = ["a.ron", "cache", "reports"].map(|name| sandbox.path(name));
    let results = fracscat::run(file, cache, out).unwrap().results;
    let written = sandbox.csv("reports/a/results.csv");
    assert_eq!(results.rows().count(), written.len());
    assert_eq!(results.columns().count(), written[0].len());
    for (row, written) in results.rows().zip(&written) {
        assert_eq!([&row.study(), &row.quantity()], [&written["study"], &written["quantity"]]);
        assert_eq!(row.value().unwrap().im, number(written, "im"));
        assert_eq!(row.text("geometry").as_ref(), Some(&written["geometry"]));
        assert_eq!(row.flag("converged"), Some(true));
        for column in ["k", "unknowns", "probe", "x", "re"] {
            assert_eq!(row.number(column), written[column].parse().ok());
        }
        assert_eq!(row.number("no such column"), None);
    }
}

#[test]
fn the_resolved_experiment_runs_again_from_the_cache() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ron", SWEEP);
    let [computed, ..] = sandbox.run(&["run", "a.ron", "--json"]).exits(0).solves();
    let again = sandbox.run(&["run", "reports/a/resolved.ron", "--json"]).exits(0);
    assert_eq!(again.solves(), [0, computed, 0]);
    assert_eq!(sandbox.tables("a"), sandbox.tables("resolved"));
}

#[test]
fn default_charts_are_drawn_against_what_is_swept() {
    let sandbox = Sandbox::new();
    let experiment = r#"Experiment(defaults: (geometry: Square, level: 2, measure: CrossSections),
    studies: [
        Study(name: "spectrum", cases: [
            (wavelength: 1.5, index: 1.29), (wavelength: 2, index: 1.27),
            (wavelength: 2.5, index: 1.27), (wavelength: 3.2, index: 1.6),
        ]),
        Study(name: "counts", k: 3, m: 1, incident: [Orientations(count: 5), Orientations(count: 7)]),
        Study(name: "losses", k: 3, m: ["1+0.1i", "1+0.2i"]),
    ])"#;
    sandbox.write("a.ron", experiment);
    sandbox.run(&["run", "a.ron"]).exits(0);
    // One curve for each cross section: none is split by the index.
    let spectrum = ["wavelength λ", "scattering cross section"];
    assert_shows(&labels(&sandbox, "a/spectrum"), &spectrum);
    assert_shows(&labels(&sandbox, "a/counts"), &["orientations"]);
    assert_shows(&labels(&sandbox, "a/losses"), &["Im m"]);
}

#[test]
fn sound_and_light_get_the_charts_that_their_users_draw() {
    let sandbox = Sandbox::new();
    let experiment = r#"Experiment(defaults: (level: 0, degree: 1, tolerance: 1e-3), studies: [
        Study(name: "sonar", geometry: Square, frequency: [100, 200], wave_speed: 1500,
            relative_speed: 1.1, relative_density: [1.2, 1.5, 2], measure: Backscatter),
        Study(name: "lidar", geometry: Cube, waves: Electromagnetic, wavelength: 4, index: 1.5,
            medium_index: 1.25, measure: Mueller(count: 12)),
    ])"#;
    sandbox.write("a.ron", experiment);
    sandbox.run(&["run", "a.ron"]).exits(0);
    assert_shows(&labels(&sandbox, "a/sonar"), &["relative density", "target strength (dB)"]);
    let of_light = ["scattering angle (degrees)", "180", "S11", "S34 / S11", "Sij / S11"];
    assert_shows(&labels(&sandbox, "a/lidar"), &of_light);

    let cases = sandbox.csv("reports/a/cases.csv");
    assert_eq!(["frequency", "relative_density"].map(|c| number(&cases[1], c)), [100.0, 1.5]);
    assert_eq!(["wavelength", "index_re"].map(|c| number(&cases[6], c)), [4.0, 1.5]);
    assert_eq!([&cases[6]["waves"], &cases[6]["extrapolated"]], ["Electromagnetic", "false"]);
}

#[test]
fn replacing_what_is_not_this_experiments_is_announced() {
    let sandbox = Sandbox::new();
    let experiment =
        |k| format!("(figures: [], studies: [(geometry: Square, k: {k}, m: 1, level: 0)])");
    let warns = |file| sandbox.run(&["run", file]).exits(0).stderr.contains("another experiment");
    sandbox.write("reports/index.html", "my page");
    sandbox.write("one/a.ron", experiment(1));
    sandbox.run(&["run", "one/a.ron"]).exits(0).says("kept-1-index.html");

    sandbox.write("one/a.ron", experiment(2));
    assert!(!warns("./one/a.ron"));
    sandbox.write("two/a.ron", experiment(3));
    assert!(warns("two/a.ron"));

    sandbox.write("reports/a/index.html", "my other page");
    sandbox.run(&["run", "two/a.ron"]).exits(0).says("kept-1-index.html");
    assert_eq!(sandbox.read("reports/a/kept-1-index.html"), "my other page");
}

#[test]
fn the_tables_are_written_even_if_a_figure_cannot_be() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ron", "(studies: [(geometry: Square, k: 1, m: 1, level: 0)])");
    // A folder is in the way of the figure's unfinished file.
    sandbox.write("reports/a/.fracscat-unfinished-a.svg/file", "");
    sandbox.run(&["run", "a.ron"]).exits(1).says("a.svg");
    assert_eq!(sandbox.csv("reports/a/results.csv").len(), 1);
}

#[test]
fn a_report_that_would_not_fit_in_memory_is_refused_before_any_solve() {
    let sandbox = Sandbox::new();
    let experiment = "(studies: [(geometry: Square, k: 1, m: 1, level: 0)],
        figures: [(width: 1200, panels: [Chart(x: k, y: L2Norm)])])";
    sandbox.write("a.ron", experiment);
    sandbox.run(&["run", "a.ron", "--max-memory", "200MB"]).exits(2).says("figures narrower");
    assert!(sandbox.files("cache").is_empty());
}
