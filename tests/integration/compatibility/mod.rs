//! The two promises to users of earlier releases: their caches open, and their programs run.

mod first_cache;
mod manual;
mod program;
mod second_cache;

use std::fs;
use std::path::Path;

use crate::common::{Sandbox, number};

const RUN_STALE: &[&str] = &["run", "experiment.ron", "--json", "--accept-stale", "--cached-only"];

/// A copy of a folder in `tests`.
fn copy_fixture(name: &str) -> Sandbox {
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests").join(name);
    let sandbox = Sandbox::new();
    for path in sandbox.files(&fixture) {
        sandbox.write(path.strip_prefix(&fixture).unwrap(), fs::read(&path).unwrap());
    }
    sandbox
}

/// Compares the table of the last run with the one that the earlier release wrote.
fn assert_same_values(sandbox: &Sandbox, tolerance: f64) {
    let old = sandbox.csv("results.csv");
    let new = sandbox.csv("reports/experiment/results.csv");
    assert_eq!(old.len(), new.len());
    for (old, new) in old.iter().zip(&new) {
        assert_eq!([&old["study"], &old["quantity"]], [&new["study"], &new["quantity"]]);
        // A search may now end on another mesh.
        let is_same_mesh = ["level", "degree"].iter().all(|&column| old[column] == new[column]);
        let errors = || number(old, "estimated_error") + number(new, "estimated_error");
        let tolerance = if is_same_mesh { tolerance } else { errors() };
        for part in ["re", "im"].into_iter().filter(|&part| !old[part].is_empty()) {
            assert!((number(old, part) - number(new, part)).abs() <= tolerance, "{old:?}\n{new:?}");
        }
    }
}
