//! The examples in the manual's pages on experiments do what the pages say.

use crate::common::Sandbox;

const EXPERIMENTS: &str = include_str!("../../docs/experiments.md");
const MEASURES: &str = include_str!("../../docs/measures.md");
const README: &str = include_str!("../../README.md");
const OWN_SHAPE: &str = include_str!("../../docs/your-own-shape.md");

fn examples(page: &str) -> Vec<&str> {
    page.split("```ron")
        .skip(1)
        .filter_map(|rest| rest.split("```").next())
        .map(str::trim)
        .collect()
}

#[test]
fn experiments_run_and_meet_their_expectations() {
    let sandbox = Sandbox::new();
    let mut count = 0;
    for example in [README, MEASURES, EXPERIMENTS, OWN_SHAPE].map(examples).concat() {
        match example.split('(').next() {
            Some("Experiment") => sandbox.write("example.ron", example),
            Some("Study") => {
                sandbox.write("example.ron", format!("Experiment(studies: [{example}])"))
            }
            _ => continue,
        }
        sandbox.run(&["check", "example.ron"]).exits(0);
        count += 1;
    }
    assert_eq!(count, 10);
}

#[test]
fn the_shapes_have_their_known_volumes_and_boundaries() {
    let sandbox = Sandbox::new();
    let side = ((5f64.sqrt() - 1.0) / 2.0).sqrt();
    let known = [(5.0, 9f64.ln() / 5f64.ln()), (side - side.powi(9), 1.0), (2.0, 2.0)];
    let shapes: Vec<_> =
        examples(OWN_SHAPE).into_iter().filter(|text| text.starts_with("Ifs")).collect();
    assert_eq!(shapes.len(), known.len());
    for (shape, (volume, boundary)) in shapes.into_iter().zip(known) {
        sandbox.write("shape.ron", shape);
        let facts = sandbox.run(&["inspect", "shape.ron", "--json"]).exits(0).json();
        for (fact, expected) in [("volume", volume), ("boundary_dimension", boundary)] {
            assert!((facts[fact].as_f64().unwrap() - expected).abs() < 1e-7, "{fact}: {facts}");
        }
    }
}
