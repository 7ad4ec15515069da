//! `tests/second-release` holds an experiment, with the cache and the table that 426e009 made of it.

use std::fs;

use super::{RUN_STALE, assert_same_values, copy_fixture};
use crate::common::{Row, Sandbox, number};

const FIXTURE: &str = "second-release";
const SOLVES: u64 = 14;

/// Removes the entries of a bucket, but for those whose header has `kept` in it.
fn remove_entries(sandbox: &Sandbox, bucket: &str, kept: Option<&str>) {
    for entry in sandbox.entries(bucket) {
        let header = String::from_utf8_lossy(&fs::read(&entry).unwrap()).into_owned();
        if !kept.is_some_and(|kept| header.contains(kept)) {
            fs::remove_file(entry).unwrap();
        }
    }
}

#[test]
fn every_entry_verifies_and_every_solution_exports() {
    let sandbox = copy_fixture(FIXTURE);
    sandbox.run(&["cache", "verify"]).exits(0).prints("58 entries");
    let listed = sandbox.run(&["cache", "list", "--kind", "solutions", "--json"]).exits(0).json();
    let export = |entry: &serde_json::Value| {
        let key = entry["key"].as_str().unwrap();
        sandbox.run(&["cache", "export", key, "u.csv", "u.npz", "u.vtk"]).exits(0);
        let rows = sandbox.csv("u.csv");
        assert_eq!(entry["facts"]["elements"], rows.len());
        (entry["facts"]["geometry"].as_str().unwrap().to_owned(), rows)
    };
    let exports: Vec<_> = listed["entries"].as_array().unwrap().iter().map(export).collect();
    assert_eq!(exports.len() as u64, SOLVES);
    let rows_of = |shape: &str| &exports.iter().find(|(name, _)| name == shape).unwrap().1;

    assert!(rows_of("Square")[0].contains_key("v_y_c2_im"));
    assert!(rows_of("Cube")[0].contains_key("E_z_re"));
    let filled = |row: &Row| number(row, "volume") * number(row, "coverage");
    let disc: f64 = rows_of("Overlay").iter().map(filled).sum();
    assert!((disc - std::f64::consts::FRAC_PI_4).abs() < 1e-8, "{disc}");
    let square = |row: &Row| number(row, "c0_re").powi(2) + number(row, "c0_im").powi(2);
    let norm = rows_of("Placed").iter().map(square).sum::<f64>().sqrt();
    let is_norm = |row: &Row| row["study"] == "scaled" && row["quantity"] == "l2_norm";
    let in_table = sandbox.csv("results.csv").into_iter().find(is_norm).unwrap();
    assert!((norm - number(&in_table, "re")).abs() < 1e-14);
}

#[test]
fn it_serves_accept_stale_and_gc_keeps_what_serves() {
    let sandbox = copy_fixture(FIXTURE);
    remove_entries(&sandbox, "meshes", None);
    assert_eq!(sandbox.run(RUN_STALE).exits(0).says("stale").solves(), [0, SOLVES, 0]);
    assert_same_values(&sandbox, 1e-13);

    let gc = sandbox.run(&["cache", "gc", "--keep", "experiment.ron", "--json"]).exits(0).json();
    for entry in gc["removed"].as_array().unwrap() {
        // The search of that release kept estimates and far fields of its own.
        let is_of_search =
            entry["kind"] == "values" && entry["label"].to_string().contains("of Koch");
        assert!(entry["kind"] == "integrals" || is_of_search, "{entry}");
    }
    assert_eq!(sandbox.run(RUN_STALE).exits(0).solves(), [0, SOLVES, 0]);
    assert_same_values(&sandbox, 1e-13);
}

#[test]
fn its_solutions_give_its_values_again() {
    let sandbox = copy_fixture(FIXTURE);
    // An average over all orientations needs further solves.
    remove_entries(&sandbox, "values", Some("orientation_average"));
    assert_eq!(sandbox.run(RUN_STALE).exits(0).solves(), [0, SOLVES, 0]);
    assert_same_values(&sandbox, 1e-7);
}

#[test]
fn solving_anew_gives_its_values() {
    let sandbox = copy_fixture(FIXTURE);
    let [computed, rest @ ..] = sandbox.run(&["run", "experiment.ron", "--json"]).exits(0).solves();
    assert!(computed > 0 && rest == [0, 0]);
    assert_same_values(&sandbox, 1e-7);
}

/// Sound and light had another rule in cut cells, so their solutions cannot give today's values.
#[test]
fn its_vector_waves_on_grids_serve_and_export_but_are_not_measured_anew() {
    let sandbox = copy_fixture("second-release-grids");
    assert_eq!(sandbox.run(RUN_STALE).exits(0).solves(), [0, 2, 0]);
    assert_same_values(&sandbox, 1e-13);
    let listed = sandbox.run(&["cache", "list", "--kind", "solutions", "--json"]).exits(0).json();
    for entry in listed["entries"].as_array().unwrap() {
        sandbox.run(&["cache", "export", entry["key"].as_str().unwrap(), "u.csv"]).exits(0);
        assert_eq!(sandbox.csv("u.csv").len(), 4);
    }

    remove_entries(&sandbox, "values", None);
    sandbox.run(RUN_STALE).exits(1).says("rule for cut cells");
    sandbox.run(&["run", "experiment.ron", "--accept-stale"]).exits(0);
    fs::copy(sandbox.path("reports/experiment/results.csv"), sandbox.path("results.csv")).unwrap();
    sandbox.run(&["run", "experiment.ron", "--cache", "empty"]).exits(0);
    assert_same_values(&sandbox, 1e-13);
}
