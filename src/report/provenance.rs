//! `provenance.json`: how a report was made, and which files it consists of.

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::results::Results;
use super::verdicts::Verdict;
use crate::experiment::Source;
use crate::files::InputFile;
use crate::pipeline::{Failure, Origin, SolveRecord};

pub const FILE: &str = "provenance.json";
/// The experiment, as the report can run it again.
pub const EXPERIMENT: &str = "resolved.ron";
const PROGRAM: &str = env!("CARGO_PKG_NAME");
/// As `commit::of` gave it to the build; empty if it is unknown.
pub const COMMIT: &str = env!("FRACSCAT_COMMIT");
const MODIFIED: &str = "-modified";

/// A report's files but the provenance, by their paths within it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Inventory {
    /// Those that the program wrote, and so may replace.
    pub files: BTreeSet<String>,
    /// Of those, and of any input that the user keeps in the report's folder.
    pub hashes: BTreeMap<String, String>,
}

/// As `b3sum` prints it. `None` unless it is an ordinary file that can be read.
pub fn hash_of_file(path: &Path) -> Option<String> {
    path.symlink_metadata().ok().filter(|metadata| metadata.is_file())?;
    Some(blake3::Hasher::new().update_reader(File::open(path).ok()?).ok()?.finalize().to_string())
}

/// What later runs read back, to replace the report, to link to it and to compare it.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct ReportSummary {
    pub program: String,
    pub name: String,
    pub title: String,
    /// The name of the experiment's file.
    pub source: String,
    /// A hash of where that file is. It tells an edited experiment from another of the same name.
    pub source_id: Option<String>,
    /// Its text, with the paths of the report's copies.
    pub experiment: String,
    /// In UTC, as ISO 8601.
    pub written: String,
    pub expectations_met: usize,
    pub expectations_missed: usize,
    pub failure_count: usize,
    /// The stems of the figures' files.
    pub figures: Vec<String>,
    #[serde(flatten)]
    pub inventory: Inventory,
    /// Of the code that made the numbers.
    pub fingerprint: String,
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
        self.inventory.files.iter().map(String::as_str).chain([FILE])
    }

    /// Whether two reports are of one experiment, which may have been edited or moved, but not both.
    pub fn has_same_experiment(&self, other: &Self) -> bool {
        let is_same_file = match (&self.source_id, &other.source_id) {
            (Some(id), Some(other)) => id == other,
            // Earlier releases gave the source's path, and no hash.
            (None, _) | (_, None) => {
                Path::new(&self.source).file_name() == Path::new(&other.source).file_name()
            }
        };
        is_same_file || self.experiment == other.experiment
    }
}

/// `None` for an experiment that is in no file.
fn identity(source: &Source) -> Option<String> {
    let file = source.folder.join(Path::new(&source.name).file_name()?).canonicalize().ok()?;
    Some(blake3::hash(file.as_os_str().as_encoded_bytes()).to_hex()[..16].to_owned())
}

#[derive(Serialize)]
pub struct Provenance<'a> {
    #[serde(flatten)]
    pub summary: ReportSummary,
    version: &'static str,
    /// `None` if the build did not know it, and then `modified` too.
    commit: Option<&'static str>,
    modified: Option<bool>,
    inputs: &'a [InputFile],
    machine: MachineRecord,
    threads: usize,
    seconds: f64,
    computed: usize,
    cached: usize,
    pub verdicts: &'a [Verdict],
    pub failures: &'a [Failure],
    warnings: Vec<String>,
    solves: &'a [SolveRecord],
}

impl<'a> Provenance<'a> {
    pub fn new(
        name: &str,
        Results { experiment, outcome, .. }: Results<'a>,
        verdicts: &'a [Verdict],
        figures: Vec<String>,
        inventory: Inventory,
    ) -> Self {
        let expectations_met = verdicts.iter().filter(|verdict| verdict.met).count();
        let count = |origin| outcome.solves.iter().filter(|solve| solve.origin == origin).count();
        let summary = ReportSummary {
            program: PROGRAM.to_owned(),
            name: name.to_owned(),
            title: if experiment.title.is_empty() { name } else { &experiment.title }.to_owned(),
            source: experiment.file_name().to_owned(),
            source_id: identity(&experiment.source),
            experiment: experiment.text_for_report(),
            written: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            expectations_met,
            expectations_missed: verdicts.len() - expectations_met,
            failure_count: outcome.failures.len(),
            figures,
            inventory,
            fingerprint: outcome.fingerprint.clone(),
        };
        let commit = Some(COMMIT).filter(|commit| !commit.is_empty());
        Self {
            summary,
            version: env!("CARGO_PKG_VERSION"),
            commit: commit.map(|commit| commit.trim_end_matches(MODIFIED)),
            modified: commit.map(|commit| commit.ends_with(MODIFIED)),
            inputs: &experiment.files,
            machine: MachineRecord::this(),
            threads: outcome.threads,
            seconds: outcome.seconds,
            computed: count(Origin::Computed),
            cached: count(Origin::Cached) + count(Origin::Stale),
            verdicts,
            failures: &outcome.failures,
            warnings: outcome.warnings.iter().map(|it| experiment.warning_for_report(it)).collect(),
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
