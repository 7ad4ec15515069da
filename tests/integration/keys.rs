//! The keys of the cache stay as they are, so that the entries of every release are found.

use crate::common::Sandbox;

#[test]
fn every_kind_of_entry_keeps_its_key() {
    let sandbox = Sandbox::new();
    sandbox.write("keys.ron", include_str!("../data/keys.ron"));
    sandbox.run(&["run", "keys.ron"]).exits(0);
    let mut found = String::new();
    for bucket in ["integrals", "meshes", "solutions", "values"] {
        for entry in sandbox.entries(bucket) {
            found += &format!("{bucket} {}\n", entry.file_stem().unwrap().display());
        }
    }
    for key in include_str!("../data/keys.txt").lines() {
        assert!(found.contains(key), "no {key} in:\n{found}");
    }
}
