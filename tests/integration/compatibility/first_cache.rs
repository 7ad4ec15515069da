//! `tests/first-release` holds an experiment, with the cache and the table that 040ff79 made of it.

use std::fs;

use super::{RUN_STALE, assert_same_values, copy_fixture};
use crate::common::{Row, Sandbox, number};

const SOLVES: u64 = 9;

/// With the upgrade step: the studies that had the barycentre rules by default now name them.
fn copy_of_fixture() -> Sandbox {
    let sandbox = copy_fixture("first-release");
    for (file, study) in [("experiment.ron", r#"name: "turned","#), ("box.ron", r#"name: "box","#)]
    {
        let named = format!("{study} quadrature: Barycentre,");
        sandbox.write(file, sandbox.read(file).replace(study, &named));
    }
    sandbox
}

#[test]
fn every_entry_verifies_and_every_solution_exports() {
    let sandbox = copy_of_fixture();
    sandbox.run(&["cache", "verify"]).exits(0).prints("34 entries");
    for kind in ["meshes", "integrals", "solutions", "values", "samples"] {
        assert!(!sandbox.entries(kind).is_empty(), "{kind}");
    }
    let listed = sandbox.run(&["cache", "list", "--kind", "solutions", "--json"]).exits(0).json();
    for entry in listed["entries"].as_array().unwrap() {
        let key = entry["key"].as_str().unwrap();
        sandbox.run(&["cache", "export", key, "u.csv", "u.npz", "u.vtk"]).exits(0);
        let rows = sandbox.csv("u.csv");
        assert_eq!(entry["facts"]["elements"], rows.len());
        // The bases are orthonormal, so the coefficients give the norm that the table holds.
        if entry["facts"]["geometry"] == "Union" {
            let columns = ["c0_re", "c0_im", "c1_re", "c1_im", "c2_re", "c2_im"];
            let squares = rows.iter().flat_map(|row| columns.map(|c| number(row, c).powi(2)));
            let is_norm = |row: &Row| row["study"] == "union" && row["quantity"] == "l2_norm";
            let norm = sandbox.csv("results.csv").into_iter().find(is_norm).unwrap();
            assert!((squares.sum::<f64>().sqrt() - number(&norm, "re")).abs() < 1e-14);
        }
    }
}

#[test]
fn it_serves_accept_stale_though_its_sines_and_powers_were_rounded_otherwise() {
    let sandbox = copy_of_fixture();
    let plan = sandbox.run(&["plan", "experiment.ron"]).exits(0);
    assert_eq!(plan.stdout.matches("the cached one was made by another").count() as u64, SOLVES);
    assert_eq!(sandbox.run(RUN_STALE).exits(0).says("stale").solves(), [0, SOLVES, 0]);
    assert_same_values(&sandbox, 1e-13);

    // With the libm that made them, evenly spaced probes are recognised too.
    if cfg!(all(target_os = "linux", target_env = "gnu")) {
        let plan = sandbox.run(&["plan", "experiment.ron", "--accept-stale", "--json"]).json();
        let mut spaced = plan["solves"].as_array().unwrap().clone();
        spaced.retain(|solve| solve["study"] == "formula" || solve["study"] == "alpha");
        assert!(
            spaced.len() == 2 && spaced.iter().all(|solve| solve["complete"] == true),
            "{plan}"
        );
    }

    // What the experiment needs is kept, under whichever key it lies.
    sandbox.run(&["cache", "gc", "--keep", "experiment.ron"]).exits(0);
    assert_eq!(sandbox.run(RUN_STALE).exits(0).solves(), [0, SOLVES, 0]);

    // New values are computed from the old solutions, on today's meshes.
    sandbox.entries("values").iter().for_each(|entry| fs::remove_file(entry).unwrap());
    assert_eq!(sandbox.run(RUN_STALE).exits(0).solves(), [0, SOLVES, 0]);
    assert_same_values(&sandbox, 1e-10);
}

#[test]
fn it_serves_no_problem_that_differs_by_more_than_rounding() {
    let sandbox = copy_of_fixture();
    let mut experiment = sandbox.read("experiment.ron");
    for (old, new) in [("295", "295.0000001"), ("-0.6", "-0.600000001"), ("1.311", "1.311000001")] {
        experiment = experiment.replace(old, new);
    }
    sandbox.write("experiment.ron", experiment);
    assert_eq!(sandbox.run(RUN_STALE).exits(1).solves(), [0, SOLVES - 4, 4]);
}

#[test]
fn its_barycentre_solutions_do_not_serve_for_exact_ones() {
    assert_eq!(copy_fixture("first-release").run(RUN_STALE).exits(1).solves(), [0, SOLVES - 2, 2]);
}

#[test]
fn solving_anew_gives_its_values() {
    let sandbox = copy_of_fixture();
    assert_eq!(sandbox.run(&["run", "experiment.ron", "--json"]).exits(0).solves(), [SOLVES, 0, 0]);
    assert_same_values(&sandbox, 1e-10);
}

#[test]
fn a_bounding_box_is_measured_with_the_weights_that_it_was_solved_with() {
    let sandbox = copy_of_fixture();
    sandbox.run(&["run", "box.ron", "--accept-stale", "--cached-only"]).exits(0);
    let first_release = num_complex::Complex64::new(0.222750795, 0.485955986);
    assert!((sandbox.values("box", "box", "far_field")[0] - first_release).norm() < 1e-9);
}
