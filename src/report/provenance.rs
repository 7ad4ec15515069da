//! `provenance.json`: how a report was made, and which files it consists of.

use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::results::Results;
use super::verdicts::Verdict;
use crate::experiment::Source;
use crate::files::InputFile;
use crate::numerics::array::sort_by;
use crate::pipeline::{Failure, Origin, SolveRecord};

pub const FILE: &str = "provenance.json";
const PROGRAM: &str = env!("CARGO_PKG_NAME");

/// What later runs read back, to replace the report and to link to it.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReportSummary {
    pub program: String,
    pub name: String,
    pub title: String,
    /// The experiment's file, as the user named it.
    pub source: String,
    /// Where that file is. It tells an edited experiment from another one of the same name.
    pub source_path: Option<String>,
    /// Its text.
    pub experiment: String,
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

impl ReportSummary {
    /// `None` unless the folder holds a report.
    pub fn read(directory: &Path) -> Option<Self> {
        let path = Some(directory.join(FILE)).filter(|path| path.is_file())?;
        let summary: Self = serde_json::from_slice(&std::fs::read(path).ok()?).ok()?;
        (summary.program == PROGRAM).then_some(summary)
    }

    /// With the provenance itself.
    pub fn all_files(&self) -> impl Iterator<Item = &str> {
        self.files.iter().map(String::as_str).chain([FILE])
    }

    /// Whether two reports are of one experiment, which may have been edited or moved, but not both.
    pub fn has_same_experiment(&self, other: &Self) -> bool {
        let is_same_file = match (&self.source_path, &other.source_path) {
            (Some(path), Some(other)) => path == other,
            (None, _) | (_, None) => self.source == other.source,
        };
        is_same_file || self.experiment == other.experiment
    }
}

/// For an experiment that is in no file, its name.
fn path_of(source: &Source) -> Option<String> {
    let file = source.folder.join(Path::new(&source.name).file_name()?);
    Some(file.canonicalize().map_or(source.name.clone(), |path| path.display().to_string()))
}

#[derive(Serialize)]
pub struct Provenance<'a> {
    #[serde(flatten)]
    pub summary: ReportSummary,
    version: &'static str,
    fingerprint: &'a str,
    inputs: &'a [InputFile],
    machine: MachineRecord,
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
        Results { experiment, outcome, .. }: Results<'a>,
        verdicts: &'a [Verdict],
        figures: Vec<String>,
        mut files: Vec<String>,
    ) -> Self {
        sort_by(&mut files, String::cmp);
        files.dedup();
        let expectations_met = verdicts.iter().filter(|verdict| verdict.met).count();
        let count = |origin| outcome.solves.iter().filter(|solve| solve.origin == origin).count();
        let summary = ReportSummary {
            program: PROGRAM.to_owned(),
            name: name.to_owned(),
            title: if experiment.title.is_empty() { name } else { &experiment.title }.to_owned(),
            source: experiment.source.name.clone(),
            source_path: path_of(&experiment.source),
            experiment: experiment.source.text.to_string(),
            written: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            expectations_met,
            expectations_missed: verdicts.len() - expectations_met,
            failure_count: outcome.failures.len(),
            figures,
            files,
        };
        Self {
            summary,
            version: env!("CARGO_PKG_VERSION"),
            fingerprint: &outcome.fingerprint,
            inputs: &experiment.files,
            machine: MachineRecord::this(),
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
struct MachineRecord {
    system: &'static str,
    architecture: &'static str,
    processor: Option<String>,
    cores: usize,
}

impl MachineRecord {
    fn this() -> Self {
        let mut system = sysinfo::System::new();
        system.refresh_cpu_list(sysinfo::CpuRefreshKind::nothing());
        Self {
            system: std::env::consts::OS,
            architecture: std::env::consts::ARCH,
            processor: system.cpus().first().map(|cpu| cpu.brand().to_owned()),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
        }
    }
}
