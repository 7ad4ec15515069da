mod fields;
mod properties;
mod refusals;
mod ron_syntax;
mod sweeps;
mod waves;

use super::{Experiment, Setup, Source, Study};

const DEFAULTS: &str = "geometry: Koch, k: 5, m: 1, level: 2";

/// A file of one study, which inherits what it does not set from [`DEFAULTS`].
fn file(fields: &str) -> String {
    format!("Experiment(defaults: ({DEFAULTS}), studies: [Study(\n{fields})])")
}

fn parse(text: &str) -> Experiment {
    Experiment::parse(Source::new("test.ron", text)).unwrap_or_else(|refusal| panic!("{refusal}"))
}

fn study(fields: &str) -> Study {
    parse(&file(fields)).studies.remove(0)
}

fn setup(fields: &str) -> Setup {
    let mut study = study(fields);
    assert_eq!(study.cases.len(), 1, "{fields}");
    study.cases.remove(0).setup
}

fn refusal(text: &str) -> String {
    match Experiment::parse(Source::new("test.ron", text)) {
        Ok(_) => panic!("accepted: {text}"),
        Err(refusal) => refusal.to_string(),
    }
}

/// Within each family, all the fields give one problem.
fn assert_same_problems(families: &[&[&str]]) {
    for family in families {
        for fields in *family {
            assert_eq!(setup(fields).problem, setup(family[0]).problem, "{fields}");
        }
    }
}
