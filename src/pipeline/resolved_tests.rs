//! An experiment's resolved text runs again to the same keys and the same tables.

use std::path::{Path, PathBuf};

use super::needed_keys;
use crate::cache::Cache;
use crate::experiment::{Experiment, Source};

/// Layers that replace, take back and supersede each other.
const LAYERED: &str = r#"(
    defaults: (geometry: Placed(shape: Square, scale: 2), "size parameter": Log(from: 1, to: 3, count: 3),
        index: [[1.2, 0.1]], tolerance: 1e-6, cases: [(level: 1..2), (h: "1/k", degree: None)],
        expect: Bounded(of: "l2 norm", below: 9, r#where: (geometry: "Placed-2"))),
    studies: [
        (),
        (geometry: Placed(shape: Square, scale: 3, reflect: TRUE), cases: [], degree: 1, level: 0),
        (name: "None", expect: None, measure: [L2Error], reference: (degree: 1, tolerance: None)),
        (parameters: (a: [1, 2], n: "a + 1"), geometry: Disc(radius: "a"), k: ["a", 3], measure: FarFieldError(count: "4*a"),
            cases: [(level: "n"), (parameters: (n: 1), h: "n/k")], reference: (h: "h/2", degree: "a"),
            expect: None),
        (geometry: Polygon(vertices: [(0, 0), ("1/3", 0), (0, "2/7")]), expect: None),
        (frequency: [1, "pi"], wave_speed: 9, cases: [(accuracy: 1e-2), (k: 1, level: 0, degree: 1)]),
    ],
)"#;

fn files(folder: &Path) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let paths = paths.flat_map(|path| if path.is_dir() { files(&path) } else { vec![path] });
    paths.filter(|path| path.extension().is_some_and(|ending| ending == "ron")).collect()
}

fn assert_runs_again(original: &Experiment) {
    let name = &original.source.name;
    let text = original.resolved();
    assert!(text.contains("max_iterations: ") || original.studies.is_empty(), "{text}");
    ron::from_str::<ron::Value>(&text).unwrap_or_else(|error| panic!("{name}: {error}\n{text}"));
    let folder = tempfile::tempdir().unwrap();
    for file in &original.files {
        let copy = folder.path().join(&file.copy);
        std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
        std::fs::write(copy, &*file.content).unwrap();
    }
    let source = Source { folder: folder.path().to_owned(), ..Source::new(name, &text) };
    let resolved = Experiment::parse(source).unwrap_or_else(|e| panic!("{e}"));

    let cache = Cache::new(folder.path(), Box::new(|_| ()));
    let keys = |experiment| needed_keys(&[experiment], &cache).unwrap();
    assert!(keys(original) == keys(&resolved), "{name}");
    let labels = |experiment: &Experiment| -> Vec<_> {
        let studies = experiment.studies.iter();
        let cases = studies.flat_map(|study| study.cases.iter().map(move |case| (study, case)));
        cases.map(|(s, case)| (s.name.clone(), s.expectations.len(), case.labels.clone())).collect()
    };
    assert_eq!(labels(original), labels(&resolved), "{name}");
}

#[test]
fn every_bundled_experiment_runs_again_when_resolved() {
    let paths = files(&Path::new(env!("CARGO_MANIFEST_DIR")).join("experiments"));
    assert!(paths.len() > 25);
    for path in paths {
        assert_runs_again(&Experiment::read(&path).unwrap());
    }
}

#[test]
fn layers_are_resolved_to_what_they_meant() {
    assert_runs_again(&Experiment::parse(Source::new("layered", LAYERED)).unwrap());
}
