//! `provenance.json`: how a report was made, and which files it consists of.

use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::Verdict;
use super::figure::Caption;
use super::results::Results;
use crate::pipeline::{Failure, Origin, SolveRecord};

pub const FILE: &str = "provenance.json";
const PROGRAM: &str = env!("CARGO_PKG_NAME");

/// What later runs read back, to replace the report and to link to it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Summary {
    pub program: String,
    pub name: String,
    pub title: String,
    /// In UTC, as ISO 8601.
    pub written: String,
    pub expectations_met: usize,
    pub expectations_missed: usize,
    pub failure_count: usize,
    /// The stems of the figures' files.
    pub figures: Vec<String>,
    /// Every file of the report but this one.
    pub files: Vec<String>,
}

impl Summary {
    /// `None` unless the folder holds a report.
    pub fn read(directory: &Path) -> Option<Self> {
        let path = Some(directory.join(FILE)).filter(|path| path.is_file())?;
        let summary: Self = serde_json::from_slice(&std::fs::read(path).ok()?).ok()?;
        (summary.program == PROGRAM).then_some(summary)
    }
}

#[derive(Serialize)]
pub struct Provenance<'a> {
    #[serde(flatten)]
    pub summary: Summary,
    version: &'static str,
    fingerprint: &'a str,
    source: &'a str,
    experiment: &'a str,
    machine: Machine,
    threads: usize,
    seconds: f64,
    computed: usize,
    cached: usize,
    pub verdicts: &'a [Verdict],
    pub failures: &'a [Failure],
    warnings: &'a [String],
    solves: &'a [SolveRecord],
}

impl<'a> Provenance<'a> {
    pub fn new(
        name: &str,
        Results { experiment, outcome }: Results<'a>,
        verdicts: &'a [Verdict],
        figures: &[Caption],
        files: Vec<String>,
    ) -> Self {
        let expectations_met = verdicts.iter().filter(|verdict| verdict.met).count();
        let count = |origin| outcome.solves.iter().filter(|solve| solve.origin == origin).count();
        let summary = Summary {
            program: PROGRAM.to_owned(),
            name: name.to_owned(),
            title: if experiment.title.is_empty() { name } else { &experiment.title }.to_owned(),
            written: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            expectations_met,
            expectations_missed: verdicts.len() - expectations_met,
            failure_count: outcome.failures.len(),
            figures: figures.iter().map(|figure| figure.stem.clone()).collect(),
            files,
        };
        Self {
            summary,
            version: env!("CARGO_PKG_VERSION"),
            fingerprint: &outcome.fingerprint,
            source: &experiment.source.name,
            experiment: &experiment.source.text,
            machine: Machine::this(),
            threads: outcome.threads,
            seconds: outcome.seconds,
            computed: count(Origin::Computed),
            cached: count(Origin::Cached) + count(Origin::Stale),
            verdicts,
            failures: &outcome.failures,
            warnings: &outcome.warnings,
            solves: &outcome.solves,
        }
    }
}

#[derive(Serialize)]
struct Machine {
    system: &'static str,
    architecture: &'static str,
    processor: Option<String>,
    cores: usize,
}

impl Machine {
    fn this() -> Self {
        let processors = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = processors.lines().find(|line| line.starts_with("model name"));
        Self {
            system: std::env::consts::OS,
            architecture: std::env::consts::ARCH,
            processor: model.and_then(|line| Some(line.split_once(':')?.1.trim().to_owned())),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
        }
    }
}
