//! Slurm's commands: what `sbatch` must be given, and what it and `scontrol` print.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Output, Stdio};
use std::{env, fmt};

use super::scripts::shell_word;
use crate::cli::answer::Stop;

/// Slurm's default `MaxArraySize`. An array's indices must be below it.
const DEFAULT_ARRAY_SIZE: usize = 1001;
/// The starts of the variables that describe the job from which `submit` is run, if there is one.
/// `sbatch` would hand them on to the new jobs, which would take them for their own allocation.
/// The last would replace the array of the script.
const INHERITED: [&str; 9] = [
    "SLURM_MEM_PER_",
    "SLURM_CPUS_",
    "SLURM_CPU_BIND",
    "SLURM_JOB_CPUS_",
    "SLURM_NTASKS",
    "SLURM_TRES_PER_",
    "SLURM_ARRAY_",
    "SRUN_CPUS_",
    "SBATCH_ARRAY_INX",
];
/// The short options of `sbatch` that take no value, and so may be joined, as in `-HQ`.
const SHORT_SWITCHES: &str = "HOQWsv";
/// A job's limit is what it asks for, less what the program holds when it looks.
const MEMORY_AT_START: f64 = 32e6;

/// A value for `--mem`. Slurm takes only whole numbers, and its M is 2²⁰ bytes.
pub fn memory_request(bytes: f64) -> String {
    format!("{}M", ((bytes + MEMORY_AT_START) / f64::from(1 << 20)).ceil())
}

pub struct QueuedJob {
    pub number: String,
    /// Named only if `--clusters` chose it.
    pub cluster: Option<String>,
}

impl QueuedJob {
    /// From a line "7" or "7;cluster", or "Submitted batch job 7 on cluster c" if a site's wrapper
    /// has dropped `--parsable`.
    fn read(line: &str) -> Option<Self> {
        let line = line.trim().trim_start_matches("Submitted batch job ");
        let line = line.replace(" on cluster ", ";");
        let mut fields = line.split(';').map(str::to_owned);
        let number = fields.next().filter(|number| number.parse::<u64>().is_ok())?;
        Some(Self { number, cluster: fields.next().filter(|name| !name.is_empty()) })
    }
}

impl fmt::Display for QueuedJob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(f, " on {cluster}"))
    }
}

pub struct Sbatch<'a> {
    folder: &'a Path,
    /// The user's own, which override those in the scripts.
    options: Vec<OsString>,
}

impl<'a> Sbatch<'a> {
    pub fn new(folder: &'a Path, options: &[OsString]) -> Result<Self, String> {
        let sbatch = Self { folder, options: options.iter().filter_map(without_quiet).collect() };
        let is_ours = |word: &&str| {
            is_long(word, "--array", "--ar")
                || is_long(word, "--wrap", "--wr")
                || word.starts_with("-a")
        };
        if let Some(word) = sbatch.words().find(is_ours) {
            return Err(format!(
                "`submit` makes the job array itself; use `--shards` and `--throttle`, not `{word}`"
            ));
        }
        Ok(sbatch)
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.options.iter().filter_map(|option| option.to_str())
    }

    pub fn only_tests(&self) -> bool {
        self.words().any(|word| is_long(word, "--test-only", "--te"))
    }

    /// What the last `--clusters` or `-M` says.
    fn clusters(&self) -> Option<&str> {
        let mut words = self.words();
        let mut clusters = None;
        while let Some(word) = words.next() {
            if is_long(word, "--clusters", "--cluster") {
                clusters = word.split_once('=').map(|(_, value)| value).or_else(|| words.next());
            } else if let Some(value) = word.strip_prefix("-M") {
                clusters = if value.is_empty() { words.next() } else { Some(value) };
            }
        }
        clusters
    }

    /// The highest index, and the most jobs, that an array may have on any cluster that may get it.
    pub fn longest_array(&self) -> Result<usize, Stop> {
        let ask = |cluster: Option<&str>| {
            let mut command = Command::new("scontrol");
            command.args(cluster.map(|name| format!("--clusters={name}"))).args(["show", "config"]);
            // Without an answer, Slurm's defaults are the best guess.
            let printed = command.output().map(|output| output.stdout).unwrap_or_default();
            longest_array_in(&String::from_utf8_lossy(&printed))
        };
        let named = self.clusters().and_then(|names| names.split(',').map(Some).map(ask).min());
        let longest = named.unwrap_or_else(|| ask(None));
        let refusal = "this Slurm allows no job arrays; submit each `--shard` yourself";
        if longest == 0 { Err(Stop::refused(refusal)) } else { Ok(longest) }
    }

    /// A job that comes `after` others runs even if they fail, so that it can say so.
    fn arguments(&self, script: &str, cluster: Option<&str>, after: &[QueuedJob]) -> Vec<OsString> {
        let mut folder = OsString::from("--chdir=");
        folder.push(self.folder);
        let mut arguments = vec!["--parsable".into(), folder];
        arguments.extend_from_slice(&self.options);
        arguments.extend(cluster.map(|cluster| format!("--clusters={cluster}").into()));
        if !after.is_empty() {
            let numbers: Vec<_> = after.iter().map(|job| job.number.as_str()).collect();
            arguments.push(format!("--dependency=afterany:{}", numbers.join(":")).into());
        }
        arguments.push(self.folder.join(script).into());
        arguments
    }

    /// The command, as it would be typed.
    pub fn shown(&self, script: &str, after: &[QueuedJob]) -> String {
        let mut words: Vec<_> = inherited().flat_map(|name| ["-u".into(), name]).collect();
        if !words.is_empty() {
            words.insert(0, "env".into());
        }
        words.push("sbatch".into());
        words.extend(self.arguments(script, None, after));
        let words: Vec<_> = words.iter().map(|word| shell_word(&word.to_string_lossy())).collect();
        words.join(" ").replace('\n', " ")
    }

    /// A job can wait only for others on its own cluster, so it goes to that of the `first`.
    pub fn submit(
        &self,
        script: &str,
        first: Option<&QueuedJob>,
        after: &[QueuedJob],
    ) -> Result<QueuedJob, String> {
        let cluster = first.and_then(|job| job.cluster.as_deref());
        let output = run_sbatch(self.arguments(script, cluster, after))?;
        // With `--wait` it fails if the job does, so a number counts for more than the status.
        let job = String::from_utf8_lossy(&output.stdout).lines().rev().find_map(QueuedJob::read);
        job.ok_or_else(|| match output.status.success() {
            true => {
                format!("`sbatch` gave no job number for {script}; see `squeue` before you retry")
            }
            false => rejection(script, &output),
        })
    }

    /// With `--test-only`, `sbatch` says when the job would start, and gives it no number.
    pub fn test(&self, script: &str) -> Result<(), String> {
        let output = run_sbatch(self.arguments(script, None, &[]))?;
        if output.status.success() { Ok(()) } else { Err(rejection(script, &output)) }
    }
}

fn rejection(script: &str, output: &Output) -> String {
    format!("`sbatch` did not accept {script} ({})", output.status)
}

fn run_sbatch(arguments: Vec<OsString>) -> Result<Output, String> {
    let mut command = Command::new("sbatch");
    for name in inherited() {
        command.env_remove(name);
    }
    command.args(arguments).stderr(Stdio::inherit()).output().map_err(|error| {
        format!("cannot run `sbatch`: {error}; submit from a Slurm login node, or use `--shard`")
    })
}

fn inherited() -> impl Iterator<Item = OsString> {
    let names = env::vars_os().map(|(name, _)| name);
    names.filter(|name| INHERITED.iter().any(|start| name.to_string_lossy().starts_with(start)))
}

/// Whether `word` is the long option `name`, which `sbatch` lets one cut down to `shortest`.
fn is_long(word: &str, name: &str, shortest: &str) -> bool {
    let written = word.split_once('=').map_or(word, |(written, _)| written);
    name.starts_with(written) && written.starts_with(shortest)
}

/// `--quiet` would keep `sbatch` from printing the job's number, and the user never sees that.
fn without_quiet(option: &OsString) -> Option<OsString> {
    let word = option.to_str().unwrap_or_default();
    let are_switches = |letters: &&str| letters.chars().all(|c| SHORT_SWITCHES.contains(c));
    match word.strip_prefix('-').filter(are_switches).map(|letters| letters.replace('Q', "")) {
        Some(letters) => (!letters.is_empty()).then(|| format!("-{letters}").into()),
        None => (!is_long(word, "--quiet", "--qu")).then(|| option.clone()),
    }
}

/// From what `scontrol show config` prints.
fn longest_array_in(configuration: &str) -> usize {
    let setting = |name: &str| {
        let value = configuration.split_once(name)?.1.trim_start_matches([' ', '=']);
        value.split(|c: char| !c.is_ascii_digit()).next()?.parse::<usize>().ok()
    };
    let highest_index = setting("MaxArraySize").unwrap_or(DEFAULT_ARRAY_SIZE).saturating_sub(1);
    highest_index.min(setting("max_array_tasks").unwrap_or(usize::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_job_number_is_taken_for_one() {
        let read = |line| QueuedJob::read(line).map(|job| job.to_string());
        assert_eq!(read("7").unwrap(), "7");
        assert_eq!(read("7;north").unwrap(), "7 on north");
        assert_eq!(read("Submitted batch job 7 on cluster north").unwrap(), "7 on north");
        assert_eq!(read("hours left on your account: 500"), None);
    }

    #[test]
    fn an_array_keeps_within_both_of_slurms_limits() {
        assert_eq!(longest_array_in(""), 1000);
        let both = "MaxArraySize   = 500\nSchedulerParameters = defer,max_array_tasks=40,bf_busy\n";
        assert_eq!(longest_array_in(both), 40);
        assert_eq!(longest_array_in(&both.replace("=40", "=4000")), 499);
    }
}
