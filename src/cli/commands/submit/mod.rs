//! `submit`: Slurm job arrays for the solves, and a job that waits for them and writes the report.

mod scripts;
mod slurm;
mod snapshot;

use std::ffi::OsString;
use std::fs;
use std::path::PathBuf;

use clap::{Args, value_parser};
use serde_json::{Value, json};

use crate::cli::answer::{Answer, Status, Stop};
use crate::cli::console::counted;
use crate::cli::context::Context;
use crate::cli::inputs;
use crate::machine::describe_bytes;
use crate::pipeline::{self, Preview, Settings};
use scripts::{Scripts, Sharding};
use slurm::{QueuedJob, Sbatch};
use snapshot::Snapshot;

#[derive(Args)]
pub struct Submission {
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// How many jobs share the solves
    #[arg(long, value_name = "N", default_value_t = 8, value_parser = value_parser!(u16).range(1..))]
    pub shards: u16,
    /// The most shards that run at once [default: as many as Slurm allows]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..))]
    pub throttle: Option<u16>,
    /// Print the scripts, and submit nothing
    #[arg(long)]
    pub dry_run: bool,
    /// Passed on to sbatch, for every job
    #[arg(last = true, value_name = "SBATCH_OPTION")]
    pub sbatch_options: Vec<OsString>,
}

pub fn submit(request: &Submission, context: &Context) -> Result<Answer, Stop> {
    if context.options.shard.is_some() || context.options.cached_only {
        return Err(Stop::refused("`submit` sets `--shard` and `--cached-only` itself"));
    }
    let inputs = inputs::read(&request.files, context)?;
    let cache = context.cache();
    let unable = |error| Stop::failed(format!("cannot prepare the jobs' files: {error}"));
    let snapshot =
        Snapshot::plan(&inputs, cache.root(), context.hosted.as_ref()).map_err(unable)?;
    let sbatch = Sbatch::new(&snapshot.folder, &request.sbatch_options).map_err(Stop::refused)?;

    let count = usize::from(request.shards);
    let settings = Settings {
        // The nodes' memory is not this machine's.
        max_memory: context.options.max_memory.unwrap_or(f64::INFINITY),
        filled_by_shards: Some(count),
        ..context.settings.clone()
    };
    let mut preview = pipeline::preview(&inputs::experiments(&inputs), &cache, &settings)?;
    preview.refusal.take().map_or(Ok(()), Err)?;
    preview.warnings.iter().for_each(|text| context.console.advise(text));
    let due = preview.solves.iter().filter(|solve| !solve.complete);
    let mut due: Vec<_> = due.filter_map(|solve| solve.shard).collect();
    due.sort_unstable();
    due.dedup();
    let longest_array = if due.is_empty() { 1 } else { sbatch.longest_array()? };
    let sharding = Sharding { count, due, longest_array, throttle: request.throttle };
    let scripts = Scripts::new(&snapshot, &sharding, &context.options)?;

    let (mut text, mut json) = describe_work(&preview);
    json["shards"] = json!(sharding.due);
    json["directory"] = json!(snapshot.folder.to_string_lossy());
    json["array_script"] = json!(scripts.arrays.first().map(|script| &script.text));
    json["report_script"] = json!(scripts.report.text);
    if request.dry_run {
        text = format!("# {text}{}", dry_run_text(&scripts, &sharding, &sbatch));
        return Ok(Answer::new(text, json, Status::Done));
    }

    cache.check_writable().map_err(Stop::failed)?;
    snapshot.write(&inputs).and_then(|()| scripts.write(&snapshot.folder)).map_err(unable)?;
    if sbatch.only_tests() {
        let verdict = scripts.all().try_for_each(|script| sbatch.test(&script.name));
        // No job will read these files.
        let _ = fs::remove_dir_all(&snapshot.folder);
        verdict.map_err(Stop::failed)?;
        text += "Slurm would accept the jobs; with `--test-only` none was submitted\n";
        return Ok(Answer::new(text, json, Status::Done));
    }

    let (arrays, report) = queue(&scripts, &sharding, &sbatch)?;
    if !arrays.is_empty() {
        let verb = if arrays.len() == 1 { "solves" } else { "solve" };
        let shards = counted(sharding.due.len(), "shard", "shards");
        text += &format!("{} {verb} them, in {shards}\n", job_list(&arrays));
    }
    let out = context.options.out.display();
    text += &format!("job {report} writes the report to {out}\n");
    text += &format!("scripts and logs: {}\n", snapshot.folder.display());
    json["array_job"] = json!(arrays.first().map(|job| &job.number));
    json["array_jobs"] = arrays.iter().map(|job| job.number.as_str()).collect();
    json["report_job"] = json!(report.number);
    json["cluster"] = json!(report.cluster);
    Ok(Answer::new(text, json, Status::Done))
}

/// How many solves there are to do, and how much memory to ask of Slurm.
fn describe_work(preview: &Preview) -> (String, Value) {
    let missing = preview.solves.iter().filter(|solve| !solve.cached).count();
    let mut text = format!("{} to do", counted(missing, "solve", "solves"));
    let mut json = json!({ "missing": missing });
    if preview.job_memory > 0.0 {
        let advice = slurm::memory_request(preview.job_memory);
        let peak = describe_bytes(preview.job_memory);
        text += &format!("; a job needs up to {peak}, so give sbatch --mem={advice} or more");
        json["mem"] = json!(advice);
    }
    (text + "\n", json)
}

/// A throttle holds within one array, so with one each array waits for those before it.
fn awaited<'a>(earlier: &'a [QueuedJob], sharding: &Sharding) -> &'a [QueuedJob] {
    if sharding.throttle.is_some() { earlier } else { &[] }
}

/// Returns the arrays' jobs and the report's.
fn queue(
    scripts: &Scripts,
    sharding: &Sharding,
    sbatch: &Sbatch,
) -> Result<(Vec<QueuedJob>, QueuedJob), Stop> {
    let stop = |error: String, queued: &[QueuedJob]| match queued {
        [] => Stop::failed(error),
        _ => Stop::failed(format!(
            "{error}; solves are queued as {}, and `run --cached-only` reports them",
            job_list(queued)
        )),
    };
    let mut arrays = Vec::new();
    for script in &scripts.arrays {
        let job = sbatch.submit(&script.name, arrays.first(), awaited(&arrays, sharding));
        arrays.push(job.map_err(|error| stop(error, &arrays))?);
    }
    let report = sbatch.submit(&scripts.report.name, arrays.first(), &arrays);
    let report = report.map_err(|error| stop(error, &arrays))?;
    Ok((arrays, report))
}

/// Each script, under the command that [`queue`] would give for it.
fn dry_run_text(scripts: &Scripts, sharding: &Sharding, sbatch: &Sbatch) -> String {
    let mut text = String::new();
    let mut arrays = Vec::new();
    for (index, script) in scripts.arrays.iter().enumerate() {
        let command = sbatch.shown(&script.name, awaited(&arrays, sharding));
        text += &format!("\n# {command}\n{}", script.text);
        let suffix = if index == 0 { String::new() } else { format!("_{}", index + 1) };
        arrays.push(QueuedJob { number: format!("ARRAY_JOB{suffix}"), cluster: None });
    }
    text + &format!("\n# {}\n{}", sbatch.shown(&scripts.report.name, &arrays), scripts.report.text)
}

/// Such as "job 7" or "jobs 7, 8".
fn job_list(jobs: &[QueuedJob]) -> String {
    let names: Vec<_> = jobs.iter().map(QueuedJob::to_string).collect();
    format!("{} {}", if jobs.len() == 1 { "job" } else { "jobs" }, names.join(", "))
}
