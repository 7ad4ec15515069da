//! `submit`: a Slurm job array for the solves, and a job that waits for it and writes the report.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;

use clap::{Args, value_parser};
use serde_json::json;

use super::plan::peak_memory;
use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::console::counted;
use crate::cli::context::Context;
use crate::cli::inputs::{self, Input};
use crate::pipeline::{self, Settings, describe_bytes};

const SHARDS_SCRIPT: &str = "shards.sh";
const REPORT_SCRIPT: &str = "report.sh";

#[derive(Args)]
pub struct Submission {
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// How many jobs share the solves
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u16).range(1..))]
    pub shards: u16,
    /// Print the scripts, and submit nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Passed on to sbatch, for both jobs
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    pub sbatch_options: Vec<OsString>,
}

/// Copies of the binary and the inputs, so that later edits do not reach the jobs.
struct Snapshot {
    folder: PathBuf,
    binary: PathBuf,
    /// One for each input.
    experiments: Vec<PathBuf>,
}

pub fn submit(request: &Submission, context: &Context) -> Result<Answer, Stop> {
    refuse_clashes(request, context)?;
    let inputs = inputs::read(&request.files, context)?;
    let (cache, count) = (context.cache(), usize::from(request.shards));
    // The nodes' memory is not this machine's.
    let max_memory = context.options.max_memory.unwrap_or(f64::INFINITY);
    let settings =
        Settings { max_memory, filled_by_shards: Some(count), ..context.settings.clone() };
    let preview = pipeline::preview(&inputs::experiments(&inputs), &cache, &settings)?;
    preview.refusal.map_or(Ok(()), Err)?;
    preview.warnings.iter().for_each(|text| context.console.note(&format!("warning: {text}")));
    let due = preview.solves.iter().filter(|solve| !solve.complete);
    let shards: BTreeSet<_> = due.filter_map(|solve| solve.shard).collect();

    let unable = |error| Stop::failed(format!("cannot prepare the jobs' files: {error}"));
    let snapshot = Snapshot::plan(&inputs, cache.root()).map_err(unable)?;
    let [array_script, report_script] = scripts(&snapshot, &shards, count, context)?;
    let missing = preview.solves.iter().filter(|solve| !solve.cached).count();
    let mut text = format!("{} to do", counted(missing, "solve", "solves"));
    if missing > 0 {
        let peak = describe_bytes(peak_memory(&preview.solves));
        text += &format!("; the largest needs {peak}, so a job's `--mem` must be at least that");
    }
    let mut json = json!({
        "missing": missing,
        "shards": shards,
        "directory": snapshot.folder.to_string_lossy(),
        "array_script": Some(&array_script).filter(|_| !shards.is_empty()),
        "report_script": report_script,
    });
    let sbatch = Sbatch { folder: &snapshot.folder, options: &request.sbatch_options };
    if request.dry_run {
        text = format!("# {text}\n");
        if !shards.is_empty() {
            text += &format!("\n# {}\n{array_script}", sbatch.shown(SHARDS_SCRIPT, None));
        }
        let after = Some("ARRAY_JOB").filter(|_| !shards.is_empty());
        text += &format!("\n# {}\n{report_script}", sbatch.shown(REPORT_SCRIPT, after));
        return Ok(Answer { text, json, status: Status::Done });
    }

    cache.check_writable().map_err(Stop::failed)?;
    let scripts = [(SHARDS_SCRIPT, array_script), (REPORT_SCRIPT, report_script)];
    snapshot.write(&inputs, &scripts).map_err(unable)?;
    let array = (!shards.is_empty()).then(|| sbatch.submit(SHARDS_SCRIPT, None));
    let array = array.transpose().map_err(Stop::failed)?;
    let report = sbatch.submit(REPORT_SCRIPT, array.as_deref()).map_err(|error| {
        let queued = array.as_ref().map(|job| {
            format!("; the solves are queued as job {job}, and `run --cached-only` reports them")
        });
        Stop::failed(error + &queued.unwrap_or_default())
    })?;
    if let Some(job) = &array {
        text +=
            &format!("\njob {job} solves them, in {}", counted(shards.len(), "shard", "shards"));
    }
    text += &format!("\njob {report} writes the report to {}", context.options.out.display());
    text += &format!("\nscripts and logs: {}\n", snapshot.folder.display());
    (json["array_job"], json["report_job"]) = (json!(array), json!(report));
    Ok(Answer { text, json, status: Status::Done })
}

fn refuse_clashes(request: &Submission, context: &Context) -> Result<(), Stop> {
    if context.options.shard.is_some() || context.options.cached_only {
        return Err(Stop::refused("`submit` sets `--shard` and `--cached-only` itself"));
    }
    let is_ours = |option: &&OsString| {
        let option = option.to_string_lossy();
        ["--array", "-a", "--wrap"].iter().any(|ours| option.starts_with(ours))
    };
    request.sbatch_options.iter().find(is_ours).map_or(Ok(()), |option| {
        let option = option.display();
        Err(Stop::refused(format!(
            "`submit` makes the job array itself; use `--shards`, not `{option}`"
        )))
    })
}

impl Snapshot {
    /// Chooses the paths, in the cache because every node sees that.
    fn plan(inputs: &[Input], cache: &Path) -> io::Result<Self> {
        let submissions = std::path::absolute(cache)?.join("submissions");
        let time = humantime::format_rfc3339_seconds(SystemTime::now()).to_string();
        let folder = submissions.join(format!("{}-{}", time.replace(':', ""), std::process::id()));
        // Submissions of one binary share one copy.
        let program = File::open(std::env::current_exe()?)?;
        let hash = blake3::Hasher::new().update_reader(program)?.finalize().to_hex();
        let binary = submissions.join("bin").join(&hash[..16]).join("fracscat");
        let place = |(number, input): (usize, &Input)| {
            // Deep enough that a path such as ../data.csv stays inside.
            let ups =
                |path: &Path| path.components().filter(|c| *c == Component::ParentDir).count();
            let depth = data_files(input).map(|(_, relative)| ups(relative)).max().unwrap_or(0);
            let mut path = folder.join(format!("input-{number}"));
            path.extend(std::iter::repeat_n("in", depth));
            path.join(format!("{}.ron", input.name))
        };
        Ok(Self { experiments: (1..).zip(inputs).map(place).collect(), folder, binary })
    }

    fn write(&self, inputs: &[Input], scripts: &[(&str, String)]) -> io::Result<()> {
        let make_room = |path: &Path| path.parent().map_or(Ok(()), fs::create_dir_all);
        for (input, path) in inputs.iter().zip(&self.experiments) {
            make_room(path)?;
            fs::write(path, input.experiment.source.text.as_bytes())?;
            for (original, relative) in data_files(input) {
                let copy = path.with_file_name(relative);
                make_room(&copy)?;
                fs::write(copy, fs::read(original)?)?;
            }
        }
        if !self.binary.exists() {
            let partial = self.folder.join("fracscat");
            fs::copy(std::env::current_exe()?, &partial)?;
            make_room(&self.binary)?;
            fs::rename(partial, &self.binary)?;
        }
        scripts.iter().try_for_each(|(name, text)| fs::write(self.folder.join(name), text))
    }
}

/// The data that an experiment overlays from relative paths: where each is, and that path.
fn data_files(input: &Input) -> impl Iterator<Item = (&Path, &Path)> {
    input.experiment.figures.data_files.iter().filter_map(|path| {
        let relative = path.strip_prefix(&input.experiment.source.folder).ok()?;
        relative.is_relative().then_some((path.as_path(), relative))
    })
}

/// The scripts of the array and of the report.
fn scripts(
    snapshot: &Snapshot,
    shards: &BTreeSet<usize>,
    count: usize,
    context: &Context,
) -> Result<[String; 2], Stop> {
    let options = &context.options;
    let word = |path: &Path| {
        let path = std::path::absolute(path).map_err(Stop::failed)?;
        let refusal = || Stop::refused(format!("the path {} is not valid UTF-8", path.display()));
        path.to_str().map(quoted).ok_or_else(refusal)
    };
    let files = snapshot.experiments.iter().map(|path| word(path));
    let mut command = vec![format!("exec {} run", word(&snapshot.binary)?)];
    command.extend(files.collect::<Result<Vec<_>, _>>()?);
    command.push(format!("--cache {}", word(&options.cache)?));
    command.extend(options.max_memory.map(|bytes| format!("--max-memory {bytes:.0}B")));
    command.extend(options.accept_stale.then(|| "--accept-stale".to_owned()));
    let command = command.join(" \\\n  ");
    let cores = options.threads.map(|threads| format!("#SBATCH --cpus-per-task={threads}\n"));
    let cores = cores.unwrap_or_default();
    let (array, out) = (ranges(shards), word(&options.out)?);
    Ok([
        format!(
            "#!/bin/sh\n\
             #SBATCH --job-name=fracscat-shards\n\
             #SBATCH --array={array}\n\
             #SBATCH --output=shard-%a.log\n\
             {cores}{command} \\\n  --shard \"$SLURM_ARRAY_TASK_ID/{count}\"\n"
        ),
        format!(
            "#!/bin/sh\n\
             #SBATCH --job-name=fracscat-report\n\
             #SBATCH --output=report.log\n\
             {cores}{command} \\\n  --out {out} \\\n  --cached-only --filled-by-shards {count}\n"
        ),
    ])
}

/// One word for a POSIX shell, whatever it holds.
fn quoted(text: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/._-=:,+".contains(c);
    if !text.is_empty() && text.chars().all(is_plain) {
        return text.to_owned();
    }
    format!("'{}'", text.replace('\'', r"'\''"))
}

/// Such as "1-3,7".
fn ranges(numbers: &BTreeSet<usize>) -> String {
    let numbers: Vec<_> = numbers.iter().copied().collect();
    let range = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(range).collect::<Vec<_>>().join(",")
}

struct Sbatch<'a> {
    folder: &'a Path,
    /// The user's own, which override those in the scripts.
    options: &'a [OsString],
}

impl Sbatch<'_> {
    /// A job that comes `after` another runs even if that one fails, so that it can say so.
    fn arguments(&self, script: &str, after: Option<&str>) -> Vec<OsString> {
        let mut folder = OsString::from("--chdir=");
        folder.push(self.folder);
        let mut arguments = vec!["--parsable".into(), folder];
        arguments.extend_from_slice(self.options);
        arguments.extend(after.map(|job| format!("--dependency=afterany:{job}").into()));
        arguments.push(self.folder.join(script).into());
        arguments
    }

    fn shown(&self, script: &str, after: Option<&str>) -> String {
        let arguments = self.arguments(script, after);
        let words: Vec<_> = arguments.iter().map(|word| quoted(&word.to_string_lossy())).collect();
        format!("sbatch {}", words.join(" ").replace('\n', " "))
    }

    /// Returns the job's number.
    fn submit(&self, script: &str, after: Option<&str>) -> Result<String, String> {
        let mut command = Command::new("sbatch");
        command.args(self.arguments(script, after)).stderr(Stdio::inherit());
        let output = command.output().map_err(|error| {
            format!(
                "cannot run `sbatch`: {error}; submit from a Slurm login node, or use `--shard`"
            )
        })?;
        // It prints "JOB" or "JOB;CLUSTER", and with `--wait` it fails if the job does.
        let printed = String::from_utf8_lossy(&output.stdout);
        let mut words = printed.lines().rev().filter_map(|line| line.split(';').next());
        let job = words.find_map(|word| word.split_whitespace().last()?.parse::<u64>().ok());
        job.map(|job| job.to_string())
            .ok_or_else(|| format!("`sbatch` did not accept {script} ({})", output.status))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_shards_that_are_due_are_listed() {
        assert_eq!(ranges(&[1, 2, 3, 5, 7, 8].into()), "1-3,5,7-8");
    }
}
